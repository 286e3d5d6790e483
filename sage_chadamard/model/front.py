"""The inner interface of a matrix: how the other layers get at its subject, and put a front on one."""

from __future__ import annotations

from typing import Any, TypeVar

from .matrix_data import Subject

F = TypeVar("F", bound="Front")


class Front:
    """The state of ``ComplexHadamardMatrix``. Users see none of it, and other modules use the functions below."""

    _subject: Subject
    _name: str | None = None
    _status: str | None = None
    _reference: str | None = None

    @staticmethod
    def _plain(subject: Subject) -> Any:
        raise NotImplementedError


def subject_of(matrix: Front) -> Subject:
    return matrix._subject


def fronted(
    cls: type[F], subject: Subject, name: str | None = None, status: str | None = None, reference: str | None = None
) -> F:
    matrix = cls.__new__(cls)
    matrix._subject = subject
    if name or status or reference:
        matrix._name, matrix._status, matrix._reference = name, status, reference
    return matrix


def image_of(matrix: Front, subject: Subject) -> Any:
    """Return a plain matrix for a layer that lies below the public class."""
    return matrix._plain(subject)
