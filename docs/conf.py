"""How Sphinx builds the manual. Run ``make docs``.

The pages are plain Markdown, so that they read well in the repository. What only the built manual needs is added here.
"""

from __future__ import annotations

import json
import re
from typing import Any

from click.testing import CliRunner
from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic

import sage_chadamard
from sage_chadamard.cli import main

project = "sage_chadamard"
release = sage_chadamard.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_click", "sphinx_copybutton", "sphinx-mathjax-offline"]
exclude_patterns = ["_build", "architecture.md"]  # that page is read beside the code
smartquotes = False  # it would turn the two hyphens of a flag into a dash

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
copybutton_prompt_text = r"sage: |\.\.\.\.: |>>> |\.\.\. |\$ |> |gap> "
copybutton_prompt_is_regexp = True

# What a class inherits from one of these is described there, and not again.
DESCRIBED_ONCE = ["ComplexHadamardMatrix", "Automorphisms", "Classification", "Result"]

add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {
    "members": True,
    "inherited-members": ",".join([*DESCRIBED_ONCE, "object", "int", "tuple", "list", "BaseException", "ImportError"]),
}


class SageSession(RegexLexer):
    tokens = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def contents(index: str) -> str:
    """Return the table of contents, which has the pages that each section of the first page links to."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption, pages = section.partition("\n")[0], re.findall(r"\]\((\S+)\.md\)", section)
        trees.append("\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]))
    return "\n\n".join(trees)


def catalogue_table() -> str:
    """Return what ``chadamard list`` prints, as a table."""
    rows = ["| Name | Order | Kind | Source |", "|---|--:|---|---|"]
    entries = map(json.loads, CliRunner().invoke(main, ["list", "--json"], catch_exceptions=False).stdout.splitlines())
    for entry in sorted(entries, key=lambda entry: entry["n"]):
        name = entry["name"] + (f"({', '.join(entry['parameters'])})" if "parameters" in entry else "")
        kind = f"list of {entry['classes']}" if "classes" in entry else entry["kind"]
        source = " ".join(filter(None, [entry["reference"], entry["status"] and f"({entry['status']})"]))
        rows.append(f"| `{name}` | {entry['n']} | {kind} | {source} |")
    return "\n".join(rows)


def complete_page(app: Any, name: str, source: list[str]) -> None:
    if name == "index":
        source[0] += "\n" + contents(source[0])
    if name == "reference/catalogue-table":
        source[0] += "\n" + catalogue_table()


def complete_docstring(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    lines[:] = [line.replace("`` -- ", "`` – ") for line in lines]
    if what == "class" and (bases := [base for base in thing.__mro__[1:] if base.__name__ in DESCRIBED_ONCE]):
        lines += ["", f"It also has the attributes of :class:`.{bases[0].__name__}`.", ""]


def hide_constructor(
    app: Any, what: str, name: str, thing: Any, options: Any, signature: str, *more: Any
) -> tuple[str, None] | None:
    """Users call the constructors of these three alone. They get the other classes as results."""
    is_called = name.endswith((".ComplexHadamardMatrix", ".ClassStore", ".UnbiasedBases"))
    return ("", None) if signature and what in ("class", "exception") and not is_called else None


def skip_field(app: Any, what: str, name: str, thing: Any, skip: bool, options: Any) -> bool:
    """The fields of a named tuple are described in the docstring of their class."""
    return skip or str(getattr(thing, "__doc__", "")).startswith("Alias for field number")


def setup(app: Any) -> None:
    app.add_lexer("sage", SageSession)
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", complete_docstring)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("autodoc-skip-member", skip_field)
