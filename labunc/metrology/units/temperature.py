"""20 °C is 293.15 K as a temperature, but 20 K as a difference. This tells which is meant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from labunc.errors import Invalid
from labunc.metrology.units.factors import is_temperature, scale_offset
from labunc.metrology.units.unit import CELSIUS, Unit


@dataclass(frozen=True)
class Scale:
    """How a part of an equation stands to the temperature scale."""

    # Temperatures added less those subtracted: 1 for t, 0 for t - t0. None for anything else.
    level: float | None = None
    origin: str = ""  # the input that it goes back to
    doubt: bool = False  # a Celsius figure is a factor in it, and may be meant either way

    @classmethod
    def of_input(cls, name: str, unit: Unit) -> "Scale":
        return cls(1.0, name) if is_temperature(unit) else cls()

    @classmethod
    def of_product(cls, *factors: tuple[Unit, "Scale"]) -> "Scale":
        """The scale of a product.

        A coefficient per °C shows that the Celsius figure itself is meant.
        """
        doubtful = [
            scale for unit, scale in factors if scale.doubt or (unit.is_celsius and scale.level)
        ]
        if not doubtful or any(
            dict(unit.powers).get(CELSIUS, 0) < 0 and scale not in doubtful
            for unit, scale in factors
        ):
            return cls()
        return cls(origin=doubtful[0].origin, doubt=True)

    def times(self, factor: float) -> "Scale":
        return self if self.level is None else replace(self, level=self.level * factor)

    def check(self, target: Unit) -> None:
        if self.doubt and CELSIUS not in dict(target.powers):
            raise Invalid(
                f'"{self.origin}" has the unit °C and is a factor in the equation, where it could '
                "be a temperature or a difference. Give it in K, or a difference in Δ°C.",
                "equation",
            )


def scale_of_sum(unit: Unit, terms: Sequence[tuple[str, Unit, Scale]]) -> tuple[Unit, Scale, float]:
    """The unit and scale of a sum whose terms would take `unit`, and the offset that it gains."""
    for _, _, scale in terms:
        if scale.doubt:
            return unit, scale, 0.0
    levels = [
        (own, scale.times(-1 if sign == "-" else 1))
        for sign, own, scale in terms
        if scale.level is not None
    ]
    if not levels:
        return unit, Scale(), 0.0
    origin = levels[0][1].origin
    celsius = round(sum(scale.level or 0 for own, scale in levels if own.is_celsius), 9)
    kelvin = [(own, scale) for own, scale in levels if scale.level and not own.is_celsius]
    total = round(celsius + sum(scale.level or 0 for _, scale in kelvin), 9)
    if celsius > 0:
        for _, scale in kelvin:
            if (scale.level or 0) < 0:
                raise Invalid(
                    f'"{scale.origin}" has the unit K and is taken from a temperature in °C, so '
                    "it could be a temperature or a difference. Give it in °C or in Δ°C.",
                    "equation",
                )
        return Unit.of(CELSIUS), Scale(celsius, origin), 0.0
    if not kelvin:
        return Unit.of(CELSIUS) if celsius else unit, Scale(total, origin), 0.0
    unit = kelvin[0][0]
    return unit, Scale(total, origin), celsius * scale_offset(Unit.of(CELSIUS), unit)


def result_offset(unit: Unit, scale: Scale, target: Unit) -> float:
    """What the result gains on its way to `target`: nothing, if it is a difference."""
    offset = scale_offset(unit, target)
    if not offset or scale.level == 0:
        return 0.0
    if scale.level is None or scale.level < 1 - 1e-9:
        raise Invalid(
            f"The result could be a temperature or a difference, so the unit {unit} cannot be "
            f"converted to {target}. Ask for it in {unit}, or for a difference in Δ°C.",
            "unit",
        )
    return offset
