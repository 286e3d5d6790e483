"""The special members of a family and the symmetries of its parameters, as users get them.

``deformation/special_members.py`` finds them. Its parameters are the family's own divided by the family's period.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .definitions.families import Affine
from .definitions.formulas import latex_letter
from .definitions.literature import in_words
from .deformation import special_members as search
from .deformation.haagerup_phases import HaagerupPhases, Point
from .equivalence.automorphisms import Automorphisms
from .equivalence.certificates import Certificate
from .exact.intake import as_fraction
from .groups.permutations import as_pair
from .matrix import ComplexHadamardMatrix, renamed
from .model.evidence import Result, resting_on
from .recognition.lookup import Identifications, doubts_about, short_name
from .support.display import aligned, html_table, latex_table, spelled
from .support.errors import MissingDependencyError
from .support.saving import saved


def _number(value: Any) -> str:
    return f"{value:.10f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)


def real_parameter(value: Any, name: str) -> Fraction | float:
    """Return a user's value for a parameter, as a fraction if it is rational."""
    with suppress(TypeError, ValueError):
        if not isinstance(value, str) and math.isfinite(value):
            return float(value) if (fraction := as_fraction(value)) is None else fraction
    raise ValueError(f"{name} must be a real number, in turns, not {value!r}")


def _sum(coefficients: Sequence[Any], names: Sequence[str], constant: Any = 0) -> str:
    """Write a linear form, such as ``2a - b/2 + 1/3``."""
    terms = []
    for c, name in zip(map(Fraction, coefficients), names):
        size = f"{abs(c.numerator) if abs(c.numerator) > 1 else ''}{name}" + f"/{c.denominator}" * (c.denominator > 1)
        terms += [f"{'+-'[c < 0]} {size}"] * bool(c)
    text = " ".join(terms + [f"+ {_number(constant)}"] * bool(constant))
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _tuple(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def _math(formula: str) -> str:
    typeset = re.sub(r"[^\W\d]\w*", lambda name: latex_letter(name[0]), formula).replace("->", r"\mapsto")
    return f"${typeset}$"


@saved("parameter torus")
class Torus(NamedTuple):
    """A public family, whose parameters count modulo the ``period``, and the tolerance if its base is not Butson."""

    family: Any
    period: int
    tolerance: float | None

    def member(self, parameters: Point) -> ComplexHadamardMatrix:
        matrix = self.family(*parameters)
        if self.tolerance is None:
            return matrix
        name = self.family.name and f"{self.family.name}({spelled(parameters)})"
        return renamed(ComplexHadamardMatrix(matrix.numpy(), self.tolerance), name, matrix.status)

    def title(self) -> str:
        return self.family.name or "the family"

    def notes(self) -> str:
        doubt = f" For {self.title()}, {in_words(self.family.status)}." * bool(self.family.status)
        return f"Parameters are in turns, modulo {self.period}.{doubt}"


@saved("special point", "torus")
class SpecialPoint:
    """The member at some ``parameters``: its ``matrix``, its ``group``, and the ``order`` of that group."""

    def __init__(self, torus: Torus, parameters: Point, order: int) -> None:
        self._torus, self.parameters, self.order = torus, parameters, order

    @cached_property
    def matrix(self) -> ComplexHadamardMatrix:
        return self._torus.member(self.parameters)

    @property
    def group(self) -> Automorphisms:
        return self.matrix.automorphisms()

    @cached_property
    def _matches(self) -> Identifications:
        return self.matrix.identify(families=False)

    @property
    def name(self) -> str | None:
        """The catalogue's name for the class of the member, or ``None``."""
        return short_name(self._matches)

    def _place(self) -> str:
        return _tuple([*map(_number, self.parameters)])

    def __repr__(self) -> str:
        return f"Point {_tuple(self._torus.family.parameters)} = {self._place()}, with a group of order {self.order}"


@saved("special circle")
class SpecialCircle:
    """The members for which ``coefficients`` times the parameters is ``value``, as the ``equation`` says.

    They share a ``group`` of this ``order``. It is the whole group of the ``member``, which is one of them.
    """

    def __init__(self, coefficients: tuple[int, ...], value: Any, equation: str, member: SpecialPoint) -> None:
        self.coefficients, self.value, self.equation = coefficients, value, equation
        self.order, self.member = member.order, member

    @property
    def group(self) -> Automorphisms:
        return self.member.group

    def __repr__(self) -> str:
        return f"Circle {self.equation}, with a group of order {self.order}"


@saved("special members", "torus", "evidence")
class SpecialMembers(Result):
    """Where a family's group is larger than the ``generic`` one: on ``circles``, and at ``points``.

    A point is listed if its group is larger than on every circle through it. Both lists go by rising group order.
    Parameters count modulo the ``period``, and ``generic_order`` is the order of the generic group.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> special = hadamard_families.F6_2.special_members()
        >>> special.circles[0], special.points[-1]
        (Circle b = 0, with a group of order 12, Point (a, b) = (5/6, 2/3), with a group of order 72)
        >>> [(point.order, point.name) for point in special.classes()], special.proved, special.verify()
        ([(24, None), (36, 'BH(6,6)#...'), (72, 'F6')], True, True)
    """

    def __init__(self, family: Any, definition: Affine) -> None:
        phases = HaagerupPhases(definition)
        self._evidence, period, found = phases.evidence, phases.period, search.jumps(phases)
        self._torus = Torus(family, period, phases.tolerance)

        def point(place: Point, order: int) -> SpecialPoint:
            return SpecialPoint(self._torus, tuple(period * x for x in place), order)

        def circle(normal: tuple[int, ...], value: Any, order: int, place: Point) -> SpecialCircle:
            equation = f"{_sum(normal, family.parameters)} = {_number(period * value)}"
            return SpecialCircle(normal, period * value, equation, point(place, order))

        self.period, self.generic_order = period, found.generic
        self.circles = sorted((circle(*where, *rest) for where, rest in found.circles.items()), key=lambda c: c.order)
        self.points = sorted((point(*item) for item in found.points.items()), key=lambda p: p.order)

    @cached_property
    def generic(self) -> Automorphisms:
        """The group that all members share."""
        return self._torus.family.generic_automorphisms()

    @cached_property
    def _classes(self) -> list[list[SpecialPoint]]:
        classes: list[list[SpecialPoint]] = []
        for point in self.points:
            alike = (
                own for own in classes if own[0].order == point.order and own[0].matrix.is_equivalent(point.matrix)
            )
            if (own := next(alike, None)) is None:
                classes.append(own := [])
            own.append(point)
        return classes

    def classes(self) -> list[SpecialPoint]:
        """Return the first of the points in each equivalence class.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> [point.name for point in hadamard_families.F4_1.special_members().classes()]
            ['F4', 'H4']
        """
        return [own[0] for own in self._classes]

    def verify(self) -> bool:
        """Build each listed member from the family, find its group again, and multiply out its generators.

        That is in exact arithmetic if the list is proved. Each circle must hold its member, and a new search must
        give the same list.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> hadamard_families.D6_1.special_members().verify()
            True
        """
        again = self._torus.family.special_members()
        if repr([again.circles, again.points]) != repr([self.circles, self.points]):
            return False
        for circle in self.circles:
            turns = (
                sum(a * x for a, x in zip(circle.coefficients, circle.member.parameters)) - circle.value
            ) / self.period
            if abs(turns - round(turns)) > (self._torus.tolerance or 0) or circle.order != circle.member.order:
                return False
        points = [*self.points, *(circle.member for circle in self.circles)]
        groups = ((self._torus.member(point.parameters).automorphisms(), point.order) for point in points)
        return all(group.order() == order and group.verify() and group.proved >= self.proved for group, order in groups)

    def _cells(self, with_structures: bool) -> list[list[str]]:
        """Return a line for the generic group, one for each circle, and one for each class of points."""
        firsts, names = self.classes(), _tuple(self._torus.family.parameters)
        listed: list[Any] = [*self.circles, *firsts]
        blanks = [""] * (1 + len(self.circles))
        columns = {
            "Where": ["generic", *(c.equation for c in self.circles), *(f"{names} = {p._place()}" for p in firsts)],
            "|Aut|": [str(self.generic_order), *(str(found.order) for found in listed)],
            "Structure": [],
            "Points": blanks + [str(len(points)) for points in self._classes],
            "Name": blanks + [point.name or "" for point in firsts],
        }
        if with_structures:
            with suppress(MissingDependencyError):
                columns["Structure"] = [self.generic.structure(), *(found.group.structure() for found in listed)]
        return [list(line) for line in zip(*([word, *cells] for word, cells in columns.items() if any(cells)))]

    def _summary(self) -> str:
        kinds = ("on", "circle", len(self.circles)), ("at", "point", len(self.points))
        places = " and ".join(f"{word} {count} {kind}{'s' * (count > 1)}" for word, kind, count in kinds if count)
        verdict = f"is larger than the generic one {places or 'nowhere'}"
        return f"The group of {self._torus.title()} {verdict} ({self._strength()})"

    def _notes(self) -> str:
        points = ["A row shows one point of an equivalence class, and how many points give that class."]
        doubts = dict.fromkeys(doubt for point in self.classes() for doubt in doubts_about(point._matches))
        return " ".join([self._torus.notes(), *points * bool(self.points), *doubts])

    def __repr__(self) -> str:
        return report(self, False)

    def _repr_html_(self) -> str:
        return html_table(self._cells(False), heading=f"{self._summary()}. {self._notes()}")

    def _latex_(self) -> str:
        lines = self._cells(True)
        typeset = {"Where": lambda cell: cell if cell == "generic" else _math(cell)}
        return latex_table(lines, f"{self._summary()}. {self._notes()}", typeset)


def report(special: SpecialMembers, with_structures: bool) -> str:
    """Return the table of special members as text, perhaps with GAP's descriptions of the groups."""
    return f"{special._summary()}\n{aligned(special._cells(with_structures))}\n{special._notes()}"


@saved("parameter symmetry", "torus", "definition", "evidence")
class ParameterSymmetry(Result):
    """The change of parameters t -> ``matrix`` t + ``shift``. Call it on parameters, or read its ``formula``.

    Every member is equivalent to its image by the same permutations, ``rows`` and ``columns``, as in a certificate.
    """

    def __init__(self, torus: Torus, definition: Affine, found: search.Symmetry) -> None:
        self._torus, self.matrix, self.shift = torus, found.matrix, tuple(torus.period * x for x in found.shift)
        self._definition = definition.base, definition.directions
        self.rows, self.columns = as_pair(found.permutation)

    @property
    def formula(self) -> str:
        names = self._torus.family.parameters
        return f"{_tuple(names)} -> {_tuple([_sum(row, names, b) for row, b in zip(self.matrix, self.shift)])}"

    def __call__(self, *parameters: Any) -> Point:
        if len(parameters) != len(self.shift):
            raise ValueError(f"give the parameters ({', '.join(self._torus.family.parameters)}), not {len(parameters)}")
        point = [*map(real_parameter, parameters, self._torus.family.parameters)]
        return tuple(x % self._torus.period for x in search.image(self.matrix, self.shift, point))

    @cached_property
    def certificate(self) -> Certificate | None:
        """The certificate that one member, at 1/97 and 1/101, is equivalent to its image. ``verify`` covers all."""
        point = (Fraction(1, 97), Fraction(1, 101))[: len(self.shift)]
        return self._torus.member(point).compare(self._torus.member(self(*point))).certificate

    def verify(self) -> bool:
        """Check that the permutations work for all values of the parameters, in exact arithmetic if this is proved.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> [symmetry.verify() for symmetry in hadamard_families.F4_1.parameter_symmetries()]
            [True, True, True, True]
        """
        shift, n = tuple(x / self._torus.period for x in self.shift), len(self.rows)
        found = search.Symmetry(self.matrix, shift, [*self.rows, *(n + j for j in self.columns)])
        return search.holds(HaagerupPhases(Affine(*self._definition)), found)

    def __repr__(self) -> str:
        return self.formula


@saved("parameter symmetries", "torus", "evidence")
class ParameterSymmetries(tuple[ParameterSymmetry, ...], Result):
    """All changes of parameters that keep the class of every member of a family, from the identity on.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> symmetries = hadamard_families.F4_1.parameter_symmetries()
        >>> list(symmetries), symmetries.multiplicity
        ([t -> t, t -> t + 1/2, t -> -t, t -> -t + 1/2], 4)
    """

    _torus: Torus

    @property
    def multiplicity(self) -> int:
        """How many points of the torus of parameters give the class of one generic member."""
        return len(self)

    def orbit(self, *parameters: Any) -> list[Point]:
        """Return the images of some parameters. They all give one class, which a special one may share with others.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> hadamard_families.F4_1.parameter_symmetries().orbit(0.125)
            [(0.125,), (0.375,), (0.625,), (0.875,)]
        """
        period, slack = self._torus.period, self._torus.tolerance or 1e-13
        found: list[Point] = []
        for point in sorted(symmetry(*parameters) for symmetry in self):
            gaps = ([abs((x - y + period / 2) % period - period / 2) for x, y in zip(point, other)] for other in found)
            is_exact = all(isinstance(x, Fraction) for x in point)
            if point not in found if is_exact else all(max(gap) > slack * period for gap in gaps):
                found.append(point)
        return found

    def _summary(self) -> str:
        changes = f"{len(self)} change{'s' * (len(self) > 1)} of parameters keep{'s' * (len(self) == 1)}"
        return (
            f"{changes} the class of each member of {self._torus.title()} ({self._strength()}). {self._torus.notes()}"
        )

    def __repr__(self) -> str:
        return "\n".join([self._summary(), *(symmetry.formula for symmetry in self)])

    def _latex_(self) -> str:
        return latex_table([["Change"], *([s.formula] for s in self)], self._summary(), {"Change": _math})


def parameter_symmetries(family: Any, definition: Affine) -> ParameterSymmetries:
    """Return the symmetries of a public family, whose affine form is given."""
    phases = HaagerupPhases(definition)
    torus = Torus(family, phases.period, phases.tolerance)

    def plainness(found: search.Symmetry) -> tuple[Any, ...]:
        entries = [(x - (i == j)) for i, row in enumerate(found.matrix) for j, x in enumerate(row)]
        return sum(map(abs, entries)), entries, found.shift

    found = sorted(search.symmetries(phases), key=plainness)
    result = ParameterSymmetries(resting_on(ParameterSymmetry(torus, definition, s), phases.evidence) for s in found)
    result._torus = torus
    return resting_on(result, phases.evidence)
