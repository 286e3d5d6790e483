"""The rules of docs/architecture.md, checked on the source. Imports inside functions count like any others."""

import ast
import graphlib
import inspect
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import sage_chadamard

PACKAGE = Path(sage_chadamard.__file__).parent
MODULES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in sorted(PACKAGE.rglob("*.py"))}

# Imports point down this table, and leftwards in a row.
TIERS = [
    ["cli", "_legacy", "__init__", "__main__"],
    ["classification", "enumeration", "solver", "unbiased"],
    ["matrix", "special_members", "family_map", "family", "catalogue", "formats"],
    ["equivalence", "definitions", "certification", "deformation", "recognition", "plotting"],
    ["model", "lemmas"],
    ["core", "numerics", "invariants", "exact", "groups"],
    ["kernels", "support"],
]
RANK = {name: rank for rank, name in enumerate(name for tier in reversed(TIERS) for name in tier)}
# A matrix returns its families and its unbiased vectors, and every saved object names a function of the top module.
UPWARD = {("matrix", "family"), ("matrix", "__init__"), ("support.saving", "__init__")}
ONLY_IMPORTERS = {"pynauty": {"core"}, "sage": {"exact", "groups"}, "gappy": {"groups"}, "tqdm": {"support"}}
# These work for a module that reports to ``decide``, or propose what is then checked, or give values and not a No.
SEARCH_WITHOUT_A_VERDICT = {
    "core.phases", "numerics.special", "invariants.defect", "invariants.minors", "definitions.generic",
    "definitions.implicit", "certification.exact_forms", "certification.prover", "lemmas.symmetric_torus",
    "recognition.fits", "recognition.relations", "model.accuracy",
}  # fmt: skip


@cache
def tree(module):
    return ast.parse(MODULES[module].read_text(encoding="utf-8"))


def run_nodes(node):
    """Walk the code that runs, which leaves out what only the type checker reads."""
    yield node
    if not (isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from run_nodes(child)


def imports(module, walk=run_nodes):
    """Yield the full name of all that a module imports."""
    package = ".".join(["sage_chadamard", *module.split(".")[:-1]])
    for node in walk(tree(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def own_imports(module):
    """Yield each module of the package that a module imports, with the name that it takes from it, if any."""
    for name in imports(module):
        top, *parts = name.split(".")
        if top == "sage_chadamard":
            whole, parent = ".".join(parts), ".".join(parts[:-1])
            if whole in MODULES or f"{whole}.__init__" in MODULES:
                yield whole if whole in MODULES else f"{whole}.__init__", None
            else:
                yield parent if parent in MODULES else ".".join([*parts[:1][: len(parts) - 1], "__init__"]), parts[-1]


def package_of(module):
    return module.partition(".")[0]


def test_imports_point_down():
    upward = {
        (module, other)
        for module in MODULES
        for other, _ in own_imports(module)
        if RANK[package_of(other)] > RANK[package_of(module)]
    }
    assert upward == UPWARD


def test_imports_form_no_circle():
    graph = {module: {other for other, _ in own_imports(module) if (module, other) not in UPWARD} for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_each_library_has_its_one_place():
    assert {package_of(module) for module in MODULES if ("exact.runtime", "sage") in own_imports(module)} == {"exact"}
    for module in MODULES:
        for name in imports(module, ast.walk):
            assert package_of(module) in ONLY_IMPORTERS.get(package_of(name), {package_of(module)}), (module, name)


def test_a_search_at_a_tolerance_reports_to_the_one_decision():
    """``tests/model/test_decision.py`` shows that today's questions have no other way to a No. This is for new ones."""
    searches, searching = {"numerical_pivots", "ranks"}, set()
    for module in MODULES:
        called = [node.func for node in ast.walk(tree(module)) if isinstance(node, ast.Call)]
        if searches & {getattr(function, "attr", None) or getattr(function, "id", None) for function in called}:
            searching.add(module)
    reporting = {module for module in MODULES if ("model.decision", "Exhausted") in own_imports(module)}
    assert searching - reporting == SEARCH_WITHOUT_A_VERDICT


def test_the_verifier_shares_no_code():
    assert not list(own_imports("certification.verifier")) + list(own_imports("unbiased.verifier"))


def test_what_is_imported_is_documented():
    assert [module for module in MODULES if module.endswith("__init__") and not ast.get_docstring(tree(module))] == []
    assert [
        (module, node.name)
        for module in MODULES
        for node in tree(module).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_" and not ast.get_docstring(node)
    ] == []


def test_public_names_are_documented():
    for name in sage_chadamard.__all__:
        public = getattr(sage_chadamard, name)
        assert inspect.getdoc(public), name
        for attribute, value in vars(public).items() if inspect.isclass(public) else ():
            assert attribute.startswith("_") or value is None or value.__doc__ or value.__func__.__doc__, attribute


def test_no_module_reaches_into_another():
    for module in MODULES:
        assert_keeps_to_itself(module)


def assert_keeps_to_itself(module):
    nodes = list(ast.walk(tree(module)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.target.id for node in nodes if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)}
    own |= {node.attr for node in attributes if getattr(node.value, "id", None) in ("self", "cls")}
    # Those of named tuples, of os and of Sage.
    own |= {"_replace", "_make", "_asdict", "_exit", "_n"}
    assert {node.attr for node in attributes if node.attr[0] == "_" != node.attr[-1]} <= own, module
    private = {
        name for other, name in own_imports(module) if name and name[0] == "_" and package_of(other) != "kernels"
    }
    assert private <= {"_restored", "_unbiased_vectors"}, module
