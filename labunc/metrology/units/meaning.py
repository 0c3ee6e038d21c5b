"""What a figure is a figure of, where its dimension does not tell.

µmol/mol and mg/kg are both 10⁻⁶, and mg NO3/L and mg N/L are both mg/L. A `Meaning` follows the
kind of fraction, the species and the basis through an equation, with the factors that could change
them. A unit that names none of them, such as % or mg/L, agrees with all.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import isclose, log10

from labunc.metrology.units.catalogue import PARTS
from labunc.metrology.units.remarks import AMOUNT, MASS, VOLUME, Aspect
from labunc.metrology.units.species import common_elements, converting_figures
from labunc.metrology.units.unit import ONE, Unit

CERTAIN = ""  # in place of an input's name: a number or a unit in the equation does convert

_CONVERTERS = {
    frozenset((AMOUNT, MASS)): "the molar masses of the substance and of the mixture",
    frozenset((VOLUME, MASS)): "the densities of the substance and of the mixture",
    frozenset((AMOUNT, VOLUME)): "the molar volumes of the substance and of the mixture, or "
    "their ratio, which is 1 for ideal gases",
}


@dataclass(frozen=True)
class Mismatch:
    """A change of meaning, which is sound only if one of the inputs in `factors` makes it."""

    aspect: Aspect
    cause: str
    cure: str
    factors: frozenset[str] = frozenset()
    may_be_one: bool = False  # whether the right factor can be 1
    figures: tuple[float, ...] = ()  # roughly what it is, or is made of, where that is known
    where: str = ""
    place: str = "unit"

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}. {self.cure}"


@dataclass(frozen=True)
class Meaning:
    powers: Mapping[tuple[Aspect, str], Fraction] = field(default_factory=dict)
    # The kinds of quantity in the factors that are no fractions, and the pairs that one unit joins.
    above: frozenset[str] = frozenset()
    below: frozenset[str] = frozenset()
    joined: frozenset[frozenset[str]] = frozenset()
    # Fractions that may be mere factors, as a dilution in mL/mL is. "" is a plain % or ppm.
    loose: frozenset[str] = frozenset()
    factors: frozenset[tuple[Aspect, str]] = frozenset()  # the inputs that could convert
    masses: frozenset[int] = frozenset()  # 1 if a plain mass multiplies, -1 if one divides
    percentage: str = ""  # the input's name, if this is one input in %

    @classmethod
    def of_unit(cls, unit: Unit) -> "Meaning":
        powers = {(one.aspect, one.name): Fraction(one.power) for one in unit.remarks}
        kinds = frozenset(name for aspect, name in powers if aspect is Aspect.FRACTION)
        if kinds:
            return cls(powers, loose=frozenset() if unit.powers or unit.number != 1 else kinds)
        joined = (frozenset((a, b)) for a in unit.above for b in unit.below if a != b)
        is_plain = any(symbol in PARTS for symbol, _ in unit.powers)
        return cls(
            powers, unit.above, unit.below, frozenset(joined), frozenset([""] if is_plain else [])
        )

    @classmethod
    def of_input(cls, name: str, unit: Unit) -> "Meaning":
        own, factors = cls.of_unit(unit), set[tuple[Aspect, str]]()
        is_percentage = unit.plain == Unit.of("%")
        if unit == ONE:
            factors = {(aspect, name) for aspect in Aspect}
        elif not own.named(Aspect.SPECIES) and not own.named(Aspect.BASIS):
            if is_percentage or MASS in own.loose:
                factors = {(Aspect.SPECIES, name), (Aspect.BASIS, name)}
            elif frozenset((MASS, AMOUNT)) in own.joined:
                factors = {(Aspect.SPECIES, CERTAIN)}
            elif own.above == {MASS} and not own.below:
                own = replace(own, masses=frozenset([1]))
        if any(symbol in PARTS and power < 0 for symbol, power in unit.powers):
            factors.add((Aspect.FRACTION, CERTAIN))
        return replace(own, factors=frozenset(factors), percentage=name if is_percentage else "")

    @classmethod
    def of_number(cls, number: float) -> "Meaning":
        return cls() if is_round(number) else cls.of_factor()

    @classmethod
    def of_factor(cls) -> "Meaning":
        """A pure number that may convert anything."""
        return cls(factors=frozenset((aspect, CERTAIN) for aspect in Aspect))

    def named(self, aspect: Aspect) -> dict[str, Fraction]:
        return {name: power for (of, name), power in self.powers.items() if of is aspect}

    def __mul__(self, other: "Meaning") -> "Meaning":
        powers: dict[tuple[Aspect, str], Fraction] = defaultdict(Fraction, self.powers)
        for key, power in other.powers.items():
            powers[key] += power
        # Beside a content, "% dry" can be the dry matter itself.
        shares = {
            (aspect, share.percentage)
            for share, content in ((self, other), (other, self))
            for aspect in (Aspect.SPECIES, Aspect.BASIS)
            if share.percentage and content.named(aspect)
        }
        both = self._with(other)
        if len(both.masses) == 2:  # as the two weighings of a dry mass do
            shares.add((Aspect.BASIS, CERTAIN))
        # A purity by mass is as good as one by amount: the rest is not the substance.
        for share, content in ((self, other), (other, self)):
            if (
                share.percentage
                and MASS in share.named(Aspect.FRACTION)
                and AMOUNT in content.above
            ):
                both = replace(both, loose=both.loose | {MASS})
        kept = {key: power for key, power in powers.items() if power}
        return replace(both, powers=kept, factors=both.factors | shares)

    def __pow__(self, exponent: Fraction) -> "Meaning":
        powers = {key: power * exponent for key, power in self.powers.items() if exponent}
        above, below = (self.below, self.above) if exponent < 0 else (self.above, self.below)
        masses = frozenset(-side for side in self.masses) if exponent < 0 else self.masses
        return replace(self, powers=powers, above=above, below=below, masses=masses)

    def as_factor(self) -> "Meaning":
        """The meaning of 1 − x, which corrects a content and is not one."""
        fractions = {key: power for key, power in self.powers.items() if key[0] is Aspect.FRACTION}
        factors = {(aspect, CERTAIN) for aspect in (Aspect.SPECIES, Aspect.BASIS)}
        loose = self.loose | {name for _, name in fractions}
        return replace(self, powers=fractions, loose=loose, factors=self.factors | factors)

    def plus(self, other: "Meaning", unit: Unit) -> tuple["Meaning", list[Mismatch]]:
        """The meaning of a sum in `unit`, and what is wrong with adding these terms."""
        both, mismatches = self._with(other), []
        powers: dict[tuple[Aspect, str], Fraction] = {}
        for aspect in Aspect:
            # A term that nothing can have converted says what the sum is.
            first, second = sorted(
                (self, other), key=lambda one: (not one.named(aspect), bool(one._factors(aspect)))
            )
            names = first.named(aspect)
            found = second._mismatch(aspect, first, unit)
            if found and first._mismatch(aspect, second, unit) is None and second.named(aspect):
                found, names = None, second.named(aspect)
            if found and aspect is Aspect.SPECIES and _are_unrelated(names, second.named(aspect)):
                total = " + ".join(sorted({*names, *second.named(aspect)}))
                found, names = None, names if both._factors(aspect) else {total: Fraction(1)}
            if found and aspect is Aspect.BASIS and min(names.values()) > 0:
                found, names = None, {}  # wet less dry mass is the water
            if found and CERTAIN not in both._factors(aspect):
                mismatches.append(replace(found, factors=both._factors(aspect)))
            powers |= {(aspect, name): power for name, power in names.items()}
        return replace(both, powers=powers), mismatches

    def mismatches(self, unit: Unit) -> Iterator[Mismatch]:
        """What is wrong with calling this a figure in `unit`, which has its dimension."""
        wanted = Meaning.of_unit(unit)
        for aspect in Aspect:
            found = self._mismatch(aspect, wanted, unit)
            if aspect is Aspect.FRACTION and not wanted.named(aspect):
                found = self._misapplied_fraction(unit)
            if found and CERTAIN not in self._factors(aspect):
                yield replace(found, factors=self._factors(aspect))

    def is_still(self, unit: Unit) -> bool:
        """Whether an input's unit still describes this, rather than what it was converted from."""
        kinds = Meaning.of_unit(unit).named(Aspect.FRACTION)
        made_mass = any(frozenset((kind, MASS)) in self.joined for kind in kinds)
        return not made_mass and not any(self.mismatches(unit))

    def _with(self, other: "Meaning") -> "Meaning":
        return Meaning(
            above=self.above | other.above,
            below=self.below | other.below,
            joined=self.joined | other.joined,
            loose=self.loose | other.loose,
            factors=self.factors | other.factors,
            masses=self.masses | other.masses,
        )

    def _factors(self, aspect: Aspect) -> frozenset[str]:
        return frozenset(name for of, name in self.factors if of is aspect)

    def _mismatch(self, aspect: Aspect, wanted: "Meaning", unit: Unit) -> Mismatch | None:
        own, theirs = self.named(aspect), wanted.named(aspect)
        if aspect is Aspect.FRACTION:
            kinds = [kind for kind, power in theirs.items() if power > 0]
            return self._other_fraction(kinds[0]) if len(kinds) == 1 else None
        left = {name: own.get(name, 0) - theirs.get(name, 0) for name in theirs | own}
        # What is left on one side only belongs to a figure whose unit does not name it.
        if not theirs or not min(left.values()) < 0 < max(left.values()):
            return None
        new = next((name for name in theirs if left[name]), next(iter(theirs)))
        old = next(name for name in left if name != new and left[name])
        if aspect is Aspect.BASIS:
            return Mismatch(
                aspect,
                f"one unit refers to {old} mass and the other to {new} mass, and nothing converts "
                "between them",
                "Divide a content in wet mass by the dry fraction, or multiply one in dry mass by "
                "it: an input in % or in g dry/g wet.",
            )
        return Mismatch(
            aspect,
            f"one unit counts {old} and the other {new}, and nothing converts between them",
            f"Multiply by the ratio of their molar masses, or by an input in g {new}/g {old}.",
            may_be_one=AMOUNT in unit.above,
            figures=converting_figures(old, new),
        )

    def _other_fraction(self, wanted: str) -> Mismatch | None:
        stated = {kind for kind, power in self.named(Aspect.FRACTION).items() if power > 0}
        worked_out, firm = self.above & self.below, stated - self.loose
        if wanted in stated or (not firm and (wanted in worked_out or "" in self.loose)):
            return None
        # A ratio of two masses only dilutes an amount fraction. Molar masses convert it.
        if wanted in worked_out and firm <= {kind for pair in self.joined for kind in pair}:
            return None
        kinds = firm or stated or worked_out
        return _fraction_mismatch(min(kinds), wanted) if kinds else None

    def _misapplied_fraction(self, unit: Unit) -> Mismatch | None:
        """A fraction of one kind that is taken of another quantity, as in µmol/mol × g."""
        firm = {k: p for k, p in self.named(Aspect.FRACTION).items() if k not in self.loose}
        present = self.above | self.below
        strangers = sorted(firm.keys() - present)
        if strangers and unit.above != unit.below and present:
            return _fraction_mismatch(strangers[0], min(present))
        is_ratio = unit.plain in (ONE, Unit.of("%")) and sorted(firm.values()) == [-1, 1]
        return _fraction_mismatch(*strangers) if is_ratio and len(strangers) == 2 else None


def is_round(number: float) -> bool:
    """Whether a factor is a power or a multiple of ten, as no ratio of molar masses is."""
    size = abs(number)
    return not size % 10 or isclose(log10(size), round(log10(size)), abs_tol=1e-9)


def _fraction_mismatch(old: str, new: str) -> Mismatch:
    kinds = frozenset((old, new))
    return Mismatch(
        Aspect.FRACTION,
        f"a unit of {old} fraction is taken for one of {new} fraction, and nothing converts "
        "between them",
        f"Put {_CONVERTERS[kinds]} into the equation, or keep to one kind of fraction.",
        may_be_one=MASS not in kinds,
    )


def _are_unrelated(one: Mapping[str, Fraction], other: Mapping[str, Fraction]) -> bool:
    """Whether two species are different analytes, such as Ca and Mg, whose masses may be added."""
    return len(one) == len(other) == 1 and not common_elements(min(one), min(other))
