"""``HadamardFamily``, a family as users see it, and its generic group. The kinds of family are in ``definitions``."""

from __future__ import annotations

import cmath
import random
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

from .definitions import generic, known
from .definitions.families import Affine, FamilyDefinition, Function, OutsideDomain, drawn, numbered
from .definitions.formulas import Formula
from .definitions.help import family_help
from .definitions.rational import Rational
from .equivalence.automorphisms import Automorphisms
from .exact.functions import monomial_matrix
from .exact.main_thread import Sealed
from .exact.runtime import is_sage_matrix
from .family_map import exact_map, sampled_map
from .matrix import ComplexHadamardMatrix, of_data
from .model.builders import of_checked_exponents
from .model.matrix_data import MatrixData, data_of
from .recognition.membership import Membership, MembershipTest
from .special_members import ParameterSymmetries, SpecialMembers, parameter_symmetries, real_parameter
from .support.arguments import whole_number
from .support.display import latex_rows, latex_text, spelled, strength
from .support.saving import Fields, saved, saved_by


def _data_of(entries: Any) -> MatrixData:
    return data_of(ComplexHadamardMatrix(entries))


@saved("generic group", "found", "evidence", subject="_data")
class GenericAutomorphisms(Automorphisms):
    """The automorphisms that all members of a family share. Its monomial matrices are those of ``member``.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> hadamard_families["D6_1"].generic_automorphisms()
        Generic automorphism group of order 12 (proved)
    """

    member: ComplexHadamardMatrix
    _title, _symbol = "Generic automorphism group", r"G_{\mathrm{gen}}"
    _meaning = "the generic group of a family: the automorphisms that all its members share"

    def _strength(self) -> str:
        return strength(self.tolerance, samples=generic.SAMPLES + 1)


class HadamardFamily:
    """A family of complex Hadamard matrices. Call it on its parameters, in turns, to get a member.

    Take one from ``hadamard_families``, or define one with ``affine``, ``from_matrix`` or ``from_function``.

    It has a ``name``, the names of its ``parameters``, and their ``domain`` in words. A family of the catalogue also
    has a ``reference``, and as ``status`` any doubt on whether it is the one that the literature means.

    EXAMPLES::

        >>> from sage_chadamard import hadamard_families
        >>> F = hadamard_families["F6_2"]
        >>> F.parameters, F(0.123, 0.3141).automorphisms().order(), F(0, 0).automorphisms().order()
        (('a', 'b'), 6, 72)
    """

    name: str | None
    parameters: tuple[str, ...]
    domain: str
    status: str | None = None
    reference: str | None = None
    _family: FamilyDefinition

    def __init__(self) -> None:
        raise TypeError("define a family with HadamardFamily.affine, from_matrix or from_function")

    @property
    def n(self) -> int:
        """The order of the members."""
        return self._family.order()

    @classmethod
    def affine(cls, base: Any, directions: Iterable[Any], name: str | None = None) -> HadamardFamily:
        """Return the family whose member t multiplies ``base`` entrywise by exp(2 pi i sum_k t_k directions[k]).

        INPUT:

        - ``base`` -- a ``ComplexHadamardMatrix``, or anything that makes one
        - ``directions`` -- real square tables, one for each parameter
        - ``name`` -- a name to show

        OUTPUT: a ``HadamardFamily``. Its generic group is proved if ``base`` is exact, and rational parameters then
        give exact members.

        EXAMPLES::

            >>> import numpy as np
            >>> from sage_chadamard import HadamardFamily, hadamard_matrices
            >>> odd = np.arange(4) % 2
            >>> HadamardFamily.affine(hadamard_matrices.F4(), [np.outer(odd, odd)]).generic_automorphisms()
            Generic automorphism group of order 16 (proved)
        """
        family = of_definition(cls, Affine(_data_of(base), directions), name)
        family.random_member(seed=0)
        return family

    @classmethod
    def from_matrix(cls, matrix: Any, relations: Iterable[Any] = (), name: str | None = None) -> HadamardFamily:
        """Return the family of a Sage matrix of rational functions in variables of modulus 1.

        INPUT:

        - ``matrix`` -- a square matrix over a polynomial ring, its fraction field or the symbolic ring
        - ``relations`` -- functions of the variables that must vanish
        - ``name`` -- a name to show

        OUTPUT: a ``HadamardFamily``, whose parameters are the phases of the variables in turns

        EXAMPLES::

            >>> from sage_chadamard import HadamardFamily, hadamard_matrices
            >>> H = hadamard_matrices.F4().matrix()
            >>> R = H.base_ring()["a, b"]
            >>> (a, b), M = R.gens(), H.change_ring(R)
            >>> M[1, 1], M[1, 3], M[3, 1], M[3, 3] = a, b, b, a
            >>> HadamardFamily.from_matrix(M, relations=[a + b]).generic_automorphisms()
            Generic automorphism group of order 16 (proved)
        """
        if not (is_sage_matrix(matrix) and matrix.nrows() == matrix.ncols() > 0):
            raise ValueError("from_matrix needs a square Sage matrix")
        family = of_definition(cls, Rational(Sealed((matrix.__copy__(), list(relations)))), name)
        family.random_member(seed=0)
        return family

    @classmethod
    def from_function(
        cls, function: Callable[..., Any], parameters: int | Sequence[str], name: str | None = None
    ) -> HadamardFamily:
        """Return the family of a function from real parameters to matrices.

        INPUT:

        - ``function`` -- it is sampled on [0, 1), and raises ``ValueError`` outside its domain
        - ``parameters`` -- their number, or their names
        - ``name`` -- a name to show

        OUTPUT: a ``HadamardFamily``, about which nothing is proved

        EXAMPLES::

            >>> from sage_chadamard import HadamardFamily, hadamard_families
            >>> HadamardFamily.from_function(lambda t: hadamard_families["F6_2"](t, 0), 1).generic_automorphisms()
            Generic automorphism group of order 12 (sampled at 7 members with tolerance ..., not proved)
        """
        names = parameters if isinstance(parameters, Sequence) else numbered(whole_number(parameters, "count"))
        return of_definition(cls, Function(function, names, _data_of), name)

    def __call__(self, *values: Any) -> ComplexHadamardMatrix:
        if len(values) != len(self.parameters):
            raise ValueError(f"{self._title()} takes the parameters ({', '.join(self.parameters)}), not {len(values)}")
        try:
            numbers = [complex(value) for value in values]
        except (TypeError, ValueError):
            numbers = [cmath.nan]
        try:
            if any(isinstance(value, str) for value in values) or not all(map(cmath.isfinite, numbers)):
                raise OutsideDomain("they must be finite numbers")
            if self._family.radius is None and any(number.imag for number in numbers):
                raise OutsideDomain("they are real phases, in turns")
            member = self._family.member(*values)
        except OutsideDomain as error:
            cause = f" ({error})" if error.args else ""
            raise OutsideDomain(
                f"({', '.join(map(str, values))}) is outside the domain of {self._title()}{cause}. "
                f"The domain of ({', '.join(self.parameters)}) is: {self.domain}"
            ) from None
        name = self.name and f"{self.name}({', '.join(f'{value}'[:24] for value in values)})"
        return of_data(member, name, self.status, self.reference)

    def random_member(self, seed: int | None = None) -> ComplexHadamardMatrix:
        """Return the member at random parameters in the domain; a ``seed`` makes it repeatable.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> hadamard_families["K6_3"].random_member(seed=1).automorphisms().order()
            1
        """
        source = random.Random(None if seed is None else whole_number(seed, "the seed", 0))
        return drawn(lambda: self(*self._family.draw(source)), self._title())

    def generic_automorphisms(self, seed: int = 0) -> GenericAutomorphisms:
        """Return the group that all members share.

        The group of a true member contains it, and equals it once each generator is proved for the whole family. A
        member with extra symmetry is replaced. Where no proof can be had, the result says that it is only sampled.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> A = hadamard_families["K9_2"].generic_automorphisms()
            >>> A.order(), A.proved
            (18, True)
        """
        source = random.Random(whole_number(seed, "the seed", 0))
        member, found, evidence = generic.generic_group(self._family, source, self._title())
        group = GenericAutomorphisms(member, found, evidence)
        group.member = of_data(member, self.name and f"a member of {self.name}", self.status, self.reference)
        return group

    def membership(self, matrix: Any, up_to: str = "monomial") -> Membership:
        """Decide whether a matrix is equivalent to a member. ``matrix in family`` asks the same.

        INPUT:

        - ``matrix`` -- a ``ComplexHadamardMatrix``, or anything that makes one
        - ``up_to`` -- the notion of equivalence, as in ``is_equivalent``

        OUTPUT: a result with ``status``, ``parameters``, ``certificate``, ``proved`` and ``tolerance``. The decision is
        complete for an affine family. Any other leaves it ``"undecided"`` if nothing rules the matrix out and no member
        equivalent to it is found.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families, hadamard_matrices
            >>> F, H = hadamard_families.D6_1, hadamard_matrices.D6().conjugate()
            >>> m = F.membership(H)
            >>> m.status, m.proved, F(*m.parameters).is_equivalent(H), hadamard_matrices.F6() in F
            ('member', True, True, False)
        """
        return MembershipTest(_data_of(matrix), up_to).membership(self._family)

    def __contains__(self, matrix: Any) -> bool:
        return bool(self.membership(matrix))

    def restricted(self, **fixed: Any) -> HadamardFamily:
        """Return the family in which some parameters, given by name, are held at values in turns.

        An affine family stays affine, and rational values keep it exact. Any other becomes one as from
        ``from_function``, about which nothing is proved.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> G = hadamard_families.F6_2.restricted(b=0)
            >>> G, G.generic_automorphisms()
            (Family F6_2[b=0] of complex Hadamard matrices in (a), Generic automorphism group of order 12 (proved))
        """
        names = ", ".join(self.parameters)
        if unknown := [name for name in fixed if name not in self.parameters]:
            raise ValueError(f"{self._title()} has no parameter {unknown[0]}; its parameters are {names}")
        if not (free := [name for name in self.parameters if name not in fixed]):
            raise ValueError(f"leave one of the parameters {names} free, or call the family to get a single member")
        if not fixed:
            return self
        for name, value in fixed.items():
            real_parameter(value, name)
        definition: FamilyDefinition
        if affine := self._family if isinstance(self._family, Affine) else self._family.affine():
            base = data_of(self._with_definition(affine)(*(fixed.get(name, 0) for name in self.parameters)))
            definition = Affine(base, affine.directions[[name in free for name in self.parameters]], free)
        else:
            definition = Function(partial(_restricted_member, self, fixed), free, _data_of)
        settings = ", ".join(f"{name}={spelled([fixed[name]])}" for name in self.parameters if name in fixed)
        return self._with_definition(definition, f"[{settings}]")

    def _with_definition(self, definition: FamilyDefinition, suffix: str = "") -> HadamardFamily:
        family = of_definition(HadamardFamily, definition, self.name and self.name + suffix)
        family.status, family.reference = self.status, self.reference
        return family

    def _as_affine(self, what: str) -> tuple[HadamardFamily, Affine]:
        if (affine := self._family.affine()) is None:
            raise ValueError(
                f"{what} are found for affine families with rational directions, and {self._title()} has no such form; "
                "plot() samples its group, over at most two parameters that restricted() leaves free"
            )
        if len(self.parameters) > 2:
            example = ", ".join(f"{name}=0" for name in self.parameters[2:])
            raise ValueError(
                f"{what} are found for one or two parameters, and {self._title()} has {len(self.parameters)}; "
                f"hold the others, as in restricted({example})"
            )
        return self if affine is self._family else self._with_definition(affine), affine

    def special_members(self) -> SpecialMembers:
        """Return every circle and point where the group is larger, for an affine family with one or two parameters.

        The list is proved, with rational parameters, if the base is an exact Butson matrix. Otherwise it is numerical.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> hadamard_families.F4_1.special_members()
            The group of F4_1 is larger than the generic one at 4 points (proved)
            Where    |Aut|  Points  Name
            generic  16
            t = 0    32     2       F4
            t = 1/4  96     2       H4
            ...
        """
        return SpecialMembers(*self._as_affine("special members"))

    def parameter_symmetries(self) -> ParameterSymmetries:
        """Return the changes of parameters that keep each member's class, for an affine family with one or two.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> symmetries = hadamard_families.F6_2.parameter_symmetries()
            >>> symmetries.multiplicity, symmetries[1], symmetries[1].verify()
            (144, (a, b) -> (a, b + 1/2), True)
        """
        return parameter_symmetries(*self._as_affine("the symmetries of the parameters"))

    def plot(self, resolution: int | None = None, **fixed: Any) -> Any:
        """Return a map of the group order over one or two parameters.

        It has the exact circles and points of ``special_members`` where those can be had. Otherwise it is sampled, says
        so, and marks the catalogue's matrices that are found in the family.

        INPUT:

        - ``resolution`` -- the number of grid steps along each parameter, if it is sampled
        - ``fixed`` -- values for any other parameters, by name

        OUTPUT: a matplotlib figure

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> hadamard_families["F6_2"].plot(resolution=12, b=0).axes[0].get_xlabel()
            'a (turns)'
        """
        if set(fixed) - set(self.parameters) or not 1 <= len(self.parameters) - len(fixed) <= 2:
            raise ValueError(f"fix all but one or two of the parameters {', '.join(self.parameters)}")
        steps, family = whole_number(resolution, "the resolution", 2) if resolution else None, self.restricted(**fixed)
        notes = [f"{name} = {value}" for name, value in fixed.items()] + [self.status] * bool(self.status)
        title = f"|Aut| over {self._title()}" + (f" ({', '.join(map(str, notes))})" if notes else "")
        try:
            special = family.special_members()
        except ValueError:
            return sampled_map(family, title, self._family.radius, steps)
        return exact_map(special, title, family.parameters)

    def _title(self) -> str:
        return self.name or "the family"

    def __repr__(self) -> str:
        name, status = f" {self.name}" if self.name else "", f" ({self.status})" if self.status else ""
        return f"Family{name} of complex Hadamard matrices in ({', '.join(self.parameters)}){status}"

    def matrix(self) -> Any:
        """Return the family's pattern as a Sage matrix of rational functions in variables of modulus 1.

        In an affine family the variable t stands for exp(2 pi i t). In any other the parameters determine the
        variables. A family with no pattern raises ``ValueError``.

        EXAMPLES::

            >>> from sage_chadamard import hadamard_families
            >>> M = hadamard_families.F6_2.matrix()
            >>> M.base_ring().gens(), M[1, 3], M[1, 1] / M.base_ring().gen(0)
            ((a, b), -1, zeta6)
        """
        if isinstance(self._family, Rational):
            return self._family.source.opened()[0].__copy__()
        if (formula := Formula.of_family(self._family)) is None:
            raise ValueError(f"{self._title()} has no pattern: its members are only computed")
        if formula.denominator != 1:
            raise ValueError(f"the entries are not monomials; multiply the directions by {formula.denominator}")
        base = (
            self._family.base
            if isinstance(self._family, Affine)
            else of_checked_exponents(formula.constants, formula.q or 1)
        )
        return monomial_matrix(of_data(base).matrix(), list(formula.letters), formula.powers)

    def _matrix_(self, ring: Any = None) -> Any:
        return self.matrix() if ring is None else self.matrix().change_ring(ring)

    def _latex_(self) -> str:
        if isinstance(self._family, Rational):
            return latex_rows([str(entry._latex_()) for entry in row] for row in self.matrix())
        formula = Formula.of_family(self._family)
        return latex_text(repr(self)) if formula is None else formula.latex()

    def _repr_latex_(self) -> str:
        lines = dict.fromkeys([latex_text(repr(self)), self._latex_()])
        if isinstance(self._family, (Affine, Rational)) and len(lines) > 1:
            lines[latex_text("Each letter t stands for") + r"\ e^{2 \pi i t}."] = None
        return r"$\begin{array}{l}" + r" \\ ".join(lines) + r"\end{array}$"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_family" not in state:
            # Release 1.0.0 saved this. Its ``_member`` is one of the stand-ins in ``_legacy.py``.
            if state.get("reference"):
                state = vars(family_named(state["name"]))
            else:
                state = vars(state["_member"].family(type(self), state["parameters"])) | _public(state)
        vars(self).update(state)


def _restricted_member(family: HadamardFamily, fixed: dict[str, Any], *values: Any) -> ComplexHadamardMatrix:
    rest = iter(values)
    return family(*(fixed[name] if name in fixed else next(rest) for name in family.parameters))


def definition_of(family: HadamardFamily) -> FamilyDefinition:
    """Return what lies behind a public family."""
    return family._family


def of_definition(cls: type[HadamardFamily], definition: FamilyDefinition, name: str | None) -> HadamardFamily:
    """Return a public family of this class for a definition."""
    family = cls.__new__(cls)
    family._family, family.name = definition, name
    family.parameters, family.domain = definition.parameters, definition.domain
    return family


@cache
def family_named(name: str) -> HadamardFamily:
    """Return the known family of this name, with its status, its reference and its own help."""
    family = of_definition(HadamardFamily, known.family(name), name)
    family.status, family.reference = known.credit(name)
    vars(family).update(__doc__=family_help(name), _listed=name)
    return family


def _public(state: Fields) -> Fields:
    return {name: value for name, value in state.items() if not name.startswith("_")}


def _fields(family: HadamardFamily) -> Fields:
    definition, fields = family._family, _public(vars(family))
    if (listed := vars(family).get("_listed")) is not None:
        return {"listed": listed}
    if isinstance(definition, Affine):
        return fields | {"base": definition.base, "directions": definition.directions}
    if isinstance(definition, Function) and getattr(definition.function, "func", None) is _restricted_member:
        return fields | {"restriction": definition.function.args}  # type: ignore[attr-defined]
    if isinstance(definition, Function):
        return fields | {"function": definition.function}
    assert isinstance(definition, Rational)
    return fields | {"source": definition.source}


def _of_fields(fields: Fields) -> HadamardFamily:
    definition: FamilyDefinition
    if "listed" in fields:
        return family_named(fields["listed"])
    if "base" in fields:
        definition = Affine(fields.pop("base"), fields.pop("directions"), fields["parameters"])
    elif "function" in fields or "restriction" in fields:
        function = fields.pop("function", None) or partial(_restricted_member, *fields.pop("restriction"))
        definition = Function(function, fields["parameters"], _data_of)
    else:
        definition = Rational(fields.pop("source"))
    family = of_definition(HadamardFamily, definition, None)
    vars(family).update(fields)
    return family


saved_by("family", _fields, _of_fields)(HadamardFamily)
