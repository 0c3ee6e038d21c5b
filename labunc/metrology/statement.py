"""Rounding, and every way of writing a figure. Pages, reports and messages all use these."""

import math
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import cache

_CONTEXT = Context(prec=800, rounding=ROUND_HALF_UP)
_TO_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
NO_FIGURE = "–"


def superscript(power: int) -> str:
    return str(power).translate(_TO_SUPERSCRIPT)


def _decimal(number: float) -> Decimal:
    # Fifteen digits drop the binary noise that would tip 2.675 towards 2.67.
    return Decimal(f"{number:.15g}")


@cache
def _unit_at(place: int) -> Decimal:
    return Decimal((0, (1,), place))


def _rounded(number: float, place: int) -> Decimal:
    """Round to a multiple of 10^place, halves away from zero, as the figure reads in decimal."""
    rounded = _CONTEXT.quantize(_decimal(number), _unit_at(place))
    return rounded if rounded else rounded.copy_abs()


@cache
def _to_digits(digits: int) -> Context:
    return Context(prec=digits, rounding=ROUND_HALF_UP)


def last_place(number: float, digits: int = 2) -> int:
    """The power of ten of the last of `digits` significant digits, after rounding."""
    return _to_digits(digits).plus(_decimal(number)).adjusted() - digits + 1


def rounded_pair(value: float, U: float) -> tuple[str, str, int]:
    """U to two significant digits, the value to the same place (GUM 7.2.6), and the power of
    ten that both leave out: 0, unless they would drown in zeros."""
    if not U:
        return f"{value + 0.0:.12g}", "0", 0
    place = last_place(U)
    centre, width = _rounded(value, place), _rounded(U, place)
    leading = max(centre.copy_abs(), width).adjusted()
    if leading >= -6 and place < 6:
        return f"{centre:f}", f"{width:f}", 0
    return f"{centre.scaleb(-leading, _CONTEXT):f}", f"{width.scaleb(-leading):f}", leading


def statement(value: float, U: float, unit: str = "") -> str:
    """The result as it is reported: (36.0 ± 2.2) µg/g."""
    centre, width, power = rounded_pair(value, U)
    scale = f" × 10{superscript(power)}" if power else ""
    return with_unit(f"({centre} ± {width}){scale}", unit)


def factor_statement(value: float, U: float, factor: float, unit: str = "") -> str:
    """A skewed result with its uncertainty factor: 4400 mg/kg ×/÷ 1.26."""
    centre, _, power = rounded_pair(value, min(U, value))
    scale = f" × 10{superscript(power)}" if power else ""
    places = max(-last_place(factor - 1), 1)
    return f"{with_unit(centre + scale, unit)} ×/÷ {factor:.{places}f}"


def below_limit(loq: float | None, unit: str = "") -> str:
    """A low result as it is reported. The limit is rounded up, so that the "<" stays true."""
    if loq is None or loq <= 0:
        return "< LOQ"
    upwards = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{loq:.9g}")
    return with_unit(f"< {significant(float(upwards), 2)}", unit)


def with_unit(text: str, unit: str) -> str:
    return text if unit in ("", "1") else f"{text} {unit}"


def _written(number: Decimal) -> str:
    power = number.adjusted()
    if not number or -5 <= power < 9:
        return f"{number:f}"
    return f"{number.scaleb(-power, _CONTEXT):f} × 10{superscript(power)}"


def significant(number: float | None, digits: int = 3) -> str:
    """Write `digits` significant digits, keeping trailing zeros: 0.0120, 1230, 1.15 × 10⁻⁷."""
    if number is None or not math.isfinite(number):
        return NO_FIGURE
    return _written(_rounded(number, last_place(number, digits))) if number else "0"


def figure(number: float | None, digits: int = 6) -> str:
    """Write at most `digits` significant digits, without trailing zeros: 50, 187.09."""
    if number is None or not math.isfinite(number):
        return NO_FIGURE
    place = last_place(number, digits)
    whole = abs(number) < 1e9
    return _written(_rounded(number, min(place, 0) if whole else place).normalize(_CONTEXT))


def to_uncertainty(value: float | None, u: float | None, digits: int = 2) -> str:
    """A value to the place of the last of `digits` significant digits of its uncertainty."""
    if value is None or not u or not math.isfinite(value + u):
        return figure(value, 12)
    return _written(_rounded(value, last_place(u, digits)))


def interval_text(ends: tuple[float, float], tolerance: float, unit: str = "") -> str:
    """Write an interval to the place of the tolerance's first digit: 1.083 to 1.383 mg."""
    low, high = (to_uncertainty(end, tolerance, digits=1) for end in ends)
    return with_unit(f"{low} to {high}", unit)


def percent(share: float | None, decimals: int = 1) -> str:
    """A figure that is already in per cent: 12.3 %, or < 0.1 % rather than a false zero."""
    number = percent_number(share, decimals)
    return f"{number} %" if share is not None and math.isfinite(share) else number


def percent_number(share: float | None, decimals: int = 1) -> str:
    """Write the number of `percent` alone, for a column whose heading has the unit."""
    if share is None or not math.isfinite(share):
        return NO_FIGURE
    rounded = _rounded(share, -decimals)
    if share > 0 and not rounded:
        return f"< {10.0**-decimals:.{decimals}f}"
    return f"{rounded:f}"


def probability_text(probability: float) -> str:
    """A probability that was worked out, never rounded to certainty: 91.9 %, > 99.9 %."""
    return "> 99.9 %" if probability > 0.999 else percent(100 * max(probability, 1e-9))


def p_value_text(p: float) -> str:
    """Write a p-value rounded down, so that a significant 0.0496 does not read as 0.050."""
    if p < 0.001:
        return "< 0.001"
    return f"{Context(prec=2, rounding=ROUND_DOWN).plus(_decimal(p)):f}"


def dof_text(dof: float | None) -> str:
    if dof is None or math.isinf(dof):
        return "∞"
    if dof >= 1e6:
        return "> 10⁶"
    return f"{_rounded(dof, -1 if dof < 100 else 0):f}".removesuffix(".0")


def coverage_text(k: float, probability: float, exact: bool = True) -> str:
    """What follows a statement. The probability that a fixed k happens to reach is not `exact`."""
    if exact:
        covered = f"{figure(100 * probability)} %"
    elif probability > 0.999:
        covered = probability_text(probability)
    else:
        covered = f"about {percent(100 * probability, 1 if probability > 0.99 else 0)}"
    return f"k = {figure(k, 3)}, coverage probability {covered}"


def as_percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction
