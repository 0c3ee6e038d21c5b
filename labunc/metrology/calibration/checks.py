"""What a calibration accepts as a list of numbers."""

from labunc.metrology import fields

MOST_POINTS = 5000


def numbers(values: object, key: str) -> tuple[float, ...]:
    if values is None:
        return ()
    entries = fields.sequence(values, key, MOST_POINTS)
    return tuple([fields.number(entry, key) for entry in entries])
