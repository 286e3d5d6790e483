"""Every public name is in the reference: what the package exports, what that returns, and the attributes of both."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest
from helpers.environment import ROOT, needs_gap
from helpers.results import one_of_each

import sage_chadamard

PAGES = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("docs/reference/*.md"))
NAMES = re.findall(r"^\.\. auto\w+:: (\S+)\.(\w+)", PAGES, re.MULTILINE)
LISTED = {name: getattr(import_module(module), name) for module, name in NAMES}


def is_ours(thing):
    return type(thing).__module__.startswith("sage_chadamard")


def attributes(thing):
    """Return the public ones, less those that come with being a tuple, a list, an integer or an exception."""
    builtin = [base for base in type(thing).__mro__ if base.__module__ == "builtins"]
    entries = set(thing) if type(thing).__name__.endswith("Catalogue") else set()  # these have a table of their own
    return {name for name in dir(thing) if not name.startswith("_")} - entries - {n for b in builtin for n in dir(b)}


def is_described(cls, name):
    """A method or a property has its own docstring, and anything else is named in that of a class."""
    own = inspect.getattr_static(cls, name, None)
    has_docstring = inspect.isfunction(own) or isinstance(own, (property, cached_property, staticmethod, classmethod))
    if has_docstring and inspect.getdoc(getattr(cls, name)):
        return True
    return any(f"``{name}``" in (base.__doc__ or "") for base in cls.__mro__)


def test_exported_names():
    assert {("sage_chadamard", name) for name in sage_chadamard.__all__} <= set(NAMES)
    assert not [name for name, thing in LISTED.items() if not inspect.getdoc(thing)]


@pytest.mark.slow
@needs_gap
def test_results_and_their_attributes(tmp_path):
    listed = set(filter(inspect.isclass, LISTED.values()))
    things = [thing for thing in one_of_each(tmp_path).values() if is_ours(thing) and not isinstance(thing, Exception)]
    seen = set()
    for thing in things:  # which grows by what these hold
        if (cls := type(thing)) in seen:
            continue
        seen.add(cls)
        assert cls in listed
        assert not [name for name in attributes(thing) if not is_described(cls, name)], cls
        held = [getattr(thing, name) for name in attributes(thing)] + [thing]
        held += [item for value in held if isinstance(value, (list, tuple)) for item in value]
        things += filter(is_ours, held)
    assert {cls.__name__ for cls in listed - seen if not issubclass(cls, Exception)} == {"Result"}
