"""The plain form in which objects are pickled, and so saved by Sage. ``docs/reference/stored.md`` specifies it.

A pickle holds calls ``sage_chadamard._restored(version, kind, fields)``. Kinds and field names are a stored format:
none may be renamed or change its meaning without a new version.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

VERSION = 2

T = TypeVar("T", bound=type)
Fields = dict[str, Any]

_BUILDERS: dict[str, Callable[[Fields], Any]] = {}


class _Form:
    def __init__(self, kind: str, fields: Fields) -> None:
        self.kind, self.fields = kind, fields

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickles must name the package itself, and none of its private modules.
        from .. import _restored

        return _restored, (VERSION, self.kind, _plain(self.fields))


def _plain(value: Any) -> Any:
    """Replace numpy's objects, whose pickles differ between its versions."""
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            return _Form("array", {"shape": value.shape, "items": value.ravel().tolist()})
        return _Form("array", {"shape": value.shape, "type": value.dtype.str, "bytes": value.tobytes()})
    if isinstance(value, np.generic):
        return value.item()
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return {key: _plain(item) for key, item in value.items()} if type(value) is dict else value


def _array(fields: Fields) -> np.ndarray:
    if "bytes" in fields:
        return np.frombuffer(fields["bytes"], fields["type"]).reshape(fields["shape"]).copy()
    return np.fromiter(fields["items"], object, len(fields["items"])).reshape(fields["shape"])


_BUILDERS["array"] = _array


def saved_by(kind: str, describe: Callable[[Any], Fields], build: Callable[[Fields], Any]) -> Callable[[T], T]:
    """Give a class a plain form. A user's subclass of it is pickled in Python's usual way."""

    def decorate(cls: T) -> T:
        def reduce(self: Any, protocol: Any) -> Any:
            if type(self) is not cls:
                return object.__reduce_ex__(self, max(protocol, 2))
            return _Form(kind, describe(self)).__reduce__()

        _BUILDERS[kind], cls.__reduce_ex__ = build, reduce  # type: ignore[assignment,method-assign]
        return cls

    return decorate


def saved(kind: str, *private: str, **renamed: str) -> Callable[[T], T]:
    """Save the fields, items or value, the public attributes, and the ``private`` ones, named with no underscore.

    ``renamed`` gives the attribute for each saved field whose name is another.
    """

    def decorate(cls: T) -> T:
        names: tuple[str, ...] = getattr(cls, "_fields", ())
        base: Any = next((base for base in (tuple, list, int) if issubclass(cls, base)), None)

        def describe(self: Any) -> Fields:
            own = getattr(self, "__dict__", {})
            fields = {name: value for name, value in own.items() if not name.startswith("_")}
            fields |= {name: own[f"_{name}"] for name in private if f"_{name}" in own}
            fields |= {name: getattr(self, attribute) for name, attribute in renamed.items()}
            return fields | (dict(zip(names, self)) if names else {"value": base(self)} if base else {})

        def build(fields: Fields) -> Any:
            if names:
                self = cls(**{name: fields.pop(name) for name in names if name in fields})
            else:
                self = cls(fields.pop("value")) if base else object.__new__(cls)
            for name, value in fields.items():
                vars(self)[f"_{name}" if name in private else renamed.get(name, name)] = value
            return self

        return saved_by(kind, describe, build)(cls)

    return decorate


def restored(version: int, kind: str, fields: Fields, homes: Iterable[str]) -> Any:
    """Rebuild a saved object. ``homes`` are modules that between them define every kind, and are imported in turn."""
    for home in homes:
        if kind not in _BUILDERS:
            import_module(home)
    if version > VERSION or kind not in _BUILDERS:
        raise pickle.UnpicklingError(f"this {kind} was saved by a later sage_chadamard; upgrade to load it")
    return _BUILDERS[kind](dict(fields))
