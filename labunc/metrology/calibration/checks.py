"""What a calibration accepts as a number, and as a list of them."""

from labunc.errors import Invalid
from labunc.metrology import fields

MOST_POINTS = 5000
# Far beyond any instrument, yet a curvature's variance still fits in a float.
SMALLEST, LARGEST = 1e-30, 1e30


def number(value: object, key: str) -> float:
    checked = fields.number(value, key)
    if checked and not SMALLEST <= abs(checked) <= LARGEST:
        raise Invalid(
            f'"{key}" holds {checked:g}, but a calibration takes sizes from {SMALLEST:g} to '
            f"{LARGEST:g}, and zero. Check the exponent.",
            key,
        )
    return checked


def numbers(values: object, key: str) -> tuple[float, ...]:
    if values is None:
        return ()
    return tuple([number(value, key) for value in fields.sequence(values, key, MOST_POINTS)])
