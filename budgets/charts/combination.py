"""The words for a result of several determinations, on a page and in a report alike."""

from typing import NamedTuple

from labunc.metrology.combined import MEAN
from labunc.metrology.sums import TOTAL


class Combination(NamedTuple):
    name: str
    equation: str
    figures: str
    as_sum: str  # for its document alone, without the determinations


COMBINATIONS = {
    MEAN: Combination(
        MEAN,
        "Each determination is worked out by this equation. The result is their mean.",
        "Values and sensitivities are averages over the determinations. Each u is that which gives "
        "the input’s contribution to the mean.",
        "The first term is the mean of the determinations, with their scatter. Each other term is "
        "zero, and carries the uncertainty that the input of that name gives the mean.",
    ),
    TOTAL: Combination(
        TOTAL,
        "Each item is worked out by this equation. The result is their total.",
        "Values are averages over the items, and sensitivities are for a change in all of them. "
        "Each u is that which gives the input’s contribution to the total.",
        "The first term is the total of the items. Each other term is zero, and carries the "
        "uncertainty that the input of that name gives the total.",
    ),
}
