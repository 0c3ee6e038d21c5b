"""What a calibration accepts as a number, and as a list of them."""

from numbers import Real

import numpy as np

from labunc.errors import Invalid

MOST_POINTS = 5000
# Far beyond any instrument, and fourth powers of these still fit in a float.
LARGEST, SMALLEST = 1e50, 1e-50


def number(value: object, key: str) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise Invalid(f'In the calibration\'s "{key}", {value!r:.40} is not a number.', key)
    if value != 0 and not SMALLEST <= abs(value) <= LARGEST:  # type: ignore[operator]
        raise Invalid(
            f'In the calibration\'s "{key}", {value!r:.40} is out of range. '
            f"Use numbers between {SMALLEST:g} and {LARGEST:g} in size.",
            key,
        )
    return float(value)


def positive(value: object, key: str) -> float:
    checked = number(value, key)
    if checked <= 0:
        raise Invalid(f'The calibration\'s "{key}" must be above zero, not {checked:g}.', key)
    return checked


def numbers(values: object, key: str) -> tuple[float, ...]:
    if values is None:
        return ()
    if not isinstance(values, tuple | list | np.ndarray):
        raise Invalid(f'The calibration\'s "{key}" must be a list of numbers, like [1, 2.5].', key)
    if len(values) > MOST_POINTS:
        raise Invalid(
            f'The calibration\'s "{key}" has {len(values)} numbers; the limit is {MOST_POINTS}.',
            key,
        )
    return tuple([number(value, key) for value in values])
