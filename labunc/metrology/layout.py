"""Which terms of a budget are one random variable, and which rest on one standard deviation."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.document import Correlation
from labunc.metrology.model import FloatArray
from labunc.metrology.quantities import Quantity


@dataclass(frozen=True)
class Layout:
    """The pattern of shared variables, by number, so other flasks or lines share one layout."""

    owners: tuple[int, ...]  # each term's input
    variables: tuple[int, ...]  # each term's random variable
    pools: tuple[int, ...]  # each variable's term in Welch-Satterthwaite
    correlations: tuple[tuple[int, int, float], ...] = ()

    @cached_property
    def holders(self) -> list[set[int]]:
        """The inputs that hold each variable."""
        holders: list[set[int]] = [set() for _ in self.pools]
        for owner, variable in zip(self.owners, self.variables, strict=True):
            holders[variable].add(owner)
        return holders

    @cached_property
    def is_coupled(self) -> bool:
        return bool(self.correlations) or any(len(inputs) > 1 for inputs in self.holders)

    def loadings(self, loads: FloatArray, inputs: int) -> FloatArray:
        """For one budget: how far each variable (column) moves each input (row)."""
        matrix = np.zeros((inputs, len(self.pools)))
        np.add.at(matrix, (list(self.owners), list(self.variables)), loads)
        return matrix

    def spread(self, loads: FloatArray, u: FloatArray) -> FloatArray:
        """Independent ways in which the inputs vary, as [input, way, budget]: first each input
        by itself, then each shared variable. Explicit correlations are not in it."""
        shared = [variable for variable, held in enumerate(self.holders) if len(held) > 1]
        way = {variable: len(u) + index for index, variable in enumerate(shared)}
        spread = np.zeros((len(u), len(u) + len(shared), u.shape[1]))
        for owner, variable, load in zip(self.owners, self.variables, loads, strict=True):
            if variable in way:
                spread[owner, way[variable]] += load
        own = u * u - (spread * spread).sum(axis=1)
        diagonal = np.arange(len(u))
        spread[diagonal, diagonal] = np.sqrt(np.where(own > 1e-14 * u * u, own, 0.0))
        return spread

    def correlation_matrices(self, loads: FloatArray, u: FloatArray) -> FloatArray:
        """Between the inputs, from shared sources and explicit correlations: [budget, a, b]."""
        spread = self.spread(loads, u) / np.where(u > 0, u, 1.0)[:, None, :]
        matrices = spread.transpose(2, 0, 1) @ spread.transpose(2, 1, 0)
        matrices[:, np.arange(len(u)), np.arange(len(u))] = 1.0
        for a, b, r in self.correlations:
            matrices[:, a, b] = matrices[:, b, a] = r
        return matrices


def numbered(keys: Iterable[Hashable]) -> tuple[int, ...]:
    numbers: dict[Hashable, int] = {}
    return tuple(numbers.setdefault(key, len(numbers)) for key in keys)


def pairs_of(
    correlations: Sequence[Correlation], names: Sequence[str]
) -> tuple[tuple[int, int, float], ...]:
    row = {name: index for index, name in enumerate(names)}
    return tuple((row[one.a], row[one.b], one.r) for one in correlations if one.r)


def layout_of(
    names: Sequence[str], quantities: Sequence[Quantity], correlations: Sequence[Correlation]
) -> Layout:
    owners = tuple(row for row, quantity in enumerate(quantities) for _ in quantity.terms)
    terms = [term for quantity in quantities for term in quantity.terms]
    variables = numbered(term.shared or index for index, term in enumerate(terms))
    pairs = pairs_of(correlations, names)
    for a, b, _ in pairs:
        keys = [{term.shared for term in quantities[row].terms if term.shared} for row in (a, b)]
        if keys[0] & keys[1]:
            raise Invalid(
                f'"{names[a]}" and "{names[b]}" have a correlation and also share a source, so '
                "their covariance is given twice. Keep one of the two.",
                "correlations",
            )
    family = _families(pairs)
    pool_of: dict[int, Hashable] = {}
    for owner, variable, term in zip(owners, variables, terms, strict=True):
        # Correlated means with equal degrees of freedom come from one series of joint readings.
        joint = owner in family and math.isfinite(term.dof) and (family[owner], term.dof)
        pool_of.setdefault(variable, term.ensemble or joint or variable)
    return Layout(owners, variables, numbered(pool_of.values()), pairs)


def _families(pairs: Sequence[tuple[int, int, float]]) -> dict[int, int]:
    """For each correlated input, one that stands for all with which it is linked."""
    family: dict[int, int] = {}
    for a, b, _ in pairs:
        kept, merged = family.setdefault(a, a), family.setdefault(b, b)
        if kept != merged:
            family = {row: kept if head == merged else head for row, head in family.items()}
    return family
