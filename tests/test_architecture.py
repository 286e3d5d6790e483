import ast
import inspect
from importlib.util import resolve_name
from pathlib import Path

import pytest

import sage_chadamard

PACKAGE = Path(sage_chadamard.__file__).parent
LAYERS = [
    {"_errors", "_version", "_display", "_saving"},
    {"core"},
    {"invariants"},
    {"exact", "groups"},
    {"answers"},
    {"definitions"},
    {"rigour"},
    {"recognition"},
    {"_pictures"},
    {"matrix"},
    {"formats"},
    {"catalogue"},
    {"classify"},
    {"discovery"},
    {"cli", "_retired"},
    {"__init__", "__main__"},
]
ONLY_IMPORTERS = {"pynauty": {"core"}, "sage": {"exact", "groups"}, "gappy": {"groups"}}


def layer(name):
    return next(k for k, names in enumerate(LAYERS) if name in names)


def imports(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.py")), ids=lambda path: str(path.relative_to(PACKAGE)))
def test_imports_point_down(path):
    own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
    for name in imports(path):
        top, *rest = name.split(".")
        assert own in ONLY_IMPORTERS.get(top, {own})
        if top == "sage_chadamard":
            assert layer(rest[0]) <= layer(own), name


def test_public_names_are_documented():
    for name in sage_chadamard.__all__:
        public = getattr(sage_chadamard, name)
        assert inspect.getdoc(public), name
        for attribute, value in vars(public).items() if inspect.isclass(public) else ():
            assert attribute.startswith("_") or value is None or value.__doc__ or value.__func__.__doc__, attribute


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.py")), ids=lambda path: str(path.relative_to(PACKAGE)))
def test_no_module_reaches_into_another(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.target.id for node in nodes if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)}
    own |= {node.attr for node in attributes if getattr(node.value, "id", None) in ("self", "cls")}
    # Those of named tuples, of os and of Sage, and the function that pickles name.
    own |= {"_replace", "_make", "_asdict", "_exit", "_n", "_restored"}
    assert {node.attr for node in attributes if node.attr[0] == "_" != node.attr[-1]} <= own
