"""The README and the manual: every example runs, every link leads somewhere, and every public name is described.

The language of a block says what is done with it. The blocks of a page run in order, in one empty folder.

    sage, pycon      a session of Sage or of plain Python. As in Sage, the output after "# random" is not compared.
    console          commands after "$ ", with what they print
    gap-console      a session of plain GAP
    text             a file, if the paragraph before it ends with "as `NAME`:"
    sh               not run, and so allowed only on the pages in ``INSTALLING``
"""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from helpers.command import COMMAND
from helpers.environment import ROOT, needs_gap

from sage_chadamard.cli import main
from sage_chadamard.support.version import package_directory

PAGES = ["README.md", "CONTRIBUTING.md"]
PAGES += sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/**/*.md") if "_build" not in path.parts)
INSTALLING = {"README.md", "docs/install.md", "docs/background/performance.md"}
BLOCK = re.compile(r"(?:as\s`([^`\n]+)`:\n\n)?^```(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def run_session(text, names, page):
    test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    test.globs = names
    failed, attempted = doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False)
    assert attempted and not failed


def in_python(session, preparse):
    def statement(match):
        return ">>> " + preparse(match[1].replace("\n....: ", "\n")).replace("\n", "\n... ")

    session = re.sub(r"^sage: (.*) # random.*\n(?:(?!sage: ).*\n)*", r"sage: _ = repr(\1)\n", session, flags=re.M)
    return re.sub(r"^sage: (.*(?:\n\.\.\.\.: .*)*)", statement, session, flags=re.MULTILINE)


def run_commands(text):
    assert text.startswith("$ ")
    for command, _, expected in (part.partition("\n") for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
        script = f'chadamard() {{ {shlex.join(COMMAND)} "$@"; }}; exec 2>&1; {command}'
        done = subprocess.run(script, shell=True, stdout=subprocess.PIPE, encoding="utf-8", timeout=600)
        assert done.returncode == 0 and doctest.OutputChecker().check_output(expected, done.stdout, LOOSELY), (
            done.stdout
        )


def run_gap(text, plain_gap):
    Path("session.tst").write_text(text)
    code = f'SetPackagePath("CHadamard", "{package_directory()}");;'
    assert plain_gap(code + 'Print(Test("session.tst"));') == "true"


@pytest.mark.slow
@needs_gap
@pytest.mark.parametrize("page", [page for page in PAGES if re.search(r"```(sage|console)", text_of(page))])
def test_examples(page, sage, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    names = dict(vars(sage))
    for name, language, text in BLOCK.findall(text_of(page)):
        if language == "sage":
            run_session(in_python(text, sage.preparse), names, page)
        elif language == "console":
            run_commands(text)
        elif language == "gap-console":
            run_gap(text, request.getfixturevalue("plain_gap"))
        elif name:
            Path(name).write_text(text, encoding="utf-8")


def test_the_examples_that_need_no_sage():
    sessions = [(page, text) for page in PAGES for _, kind, text in BLOCK.findall(text_of(page)) if kind == "pycon"]
    assert sessions
    for page, text in sessions:
        run_session(text, {}, page)


def test_no_example_escapes_the_tests():
    for page in PAGES:
        for name, language, text in BLOCK.findall(text_of(page)):
            is_run = language in ("sage", "pycon", "console", "gap-console") or (language == "text" and name)
            is_excused = {"sh": page in INSTALLING, "text": page == "docs/architecture.md", "{eval-rst}": True}
            assert is_run or is_excused.get(language), (page, text)
        assert not re.search(r"^\s*(```|sage: |>>> |gap> |\$ )", BLOCK.sub("", text_of(page)), re.MULTILINE), page


def anchors(page):
    """As GitHub names them."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in PAGES:
        prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", text_of(page)))
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = (ROOT / page).parent / path if path else ROOT / page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, path, anchor)


def test_the_code_names_pages_that_exist():
    files = [path for folder in ("sage_chadamard", "benchmarks") for path in (ROOT / folder).rglob("*")]
    texts = [path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".hpp", ".md", ".txt")]
    named = {page for text in texts for page in re.findall(r"docs/[\w/-]+\.md", text)}
    assert named and named <= set(PAGES)


def test_the_first_page_lists_all_others_and_each_how_to_has_a_notebook():
    listed = {f"docs/{path}" for path in re.findall(r"\]\((\S+\.md)\)", text_of("docs/index.md"))}
    assert set(PAGES) - listed == {"README.md", "CONTRIBUTING.md", "docs/index.md", "docs/architecture.md"}
    assert all(".ipynb)" in text_of(page) for page in PAGES if "how-to" in page)


def test_the_reference_has_the_json_keys_of_each_command():
    with_json = {name for name, command in main.commands.items() if any("--json" in p.opts for p in command.params)}
    assert with_json == set(
        re.findall(r"^\| `(\w+)` \|", text_of("docs/reference/command.md").split("## JSON")[1], re.M)
    )
