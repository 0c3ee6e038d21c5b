"""Many budgets of one equation, given and returned as arrays: the fastest way in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labunc.errors import Invalid
from labunc.metrology.compiler import checked_model
from labunc.metrology.coverage import k_for
from labunc.metrology.document import Correlation, Coverage, Document, Input
from labunc.metrology.fields import LARGEST
from labunc.metrology.layout import Layout, pairs_of
from labunc.metrology.model import FloatArray
from labunc.metrology.propagation import Batch, propagate
from labunc.wording import did_you_mean


@dataclass(frozen=True)
class ArrayResult:
    """The results of `evaluate_arrays`: each array has one entry for each budget."""

    value: FloatArray
    unit: str
    u: FloatArray
    dof: FloatArray
    k: FloatArray
    U: FloatArray
    sensitivities: dict[str, FloatArray]


def evaluate_arrays(
    equation: str,
    values: Mapping[str, ArrayLike],
    u: Mapping[str, ArrayLike],
    dof: Mapping[str, ArrayLike] | None = None,
    *,
    units: Mapping[str, str] | None = None,
    unit: str = "",
    correlations: Sequence[Correlation] = (),
    coverage: Coverage | None = None,
) -> ArrayResult:
    """First-order budgets, without findings. Each figure is one number for all budgets, or an
    array with an entry for each. An input without `u` is exact; without `dof`, ν is infinite."""
    names, dof, units = tuple(values), dof or {}, units or {}
    for key, given in (("u", u), ("dof", dof), ("units", units)):
        for name in set(given).difference(names):
            raise Invalid(
                f'"{key}" names "{name}", which has no value.{did_you_mean(name, names)}', key
            )
    if correlations:
        Document(equation, [Input(name, value=0) for name in names], correlations=correlations)
    model = checked_model(equation, names, tuple(units.get(name, "") for name in names), unit)
    count = max((np.size(one) for given in (values, u, dof) for one in given.values()), default=1)
    standard = _table("u", names, u, count, 0.0, (0.0, LARGEST))
    own = tuple(range(len(names)))
    first = propagate(
        Batch(
            model,
            Layout(own, own, own, pairs_of(correlations, names)),
            values=_table("values", names, values, count, 0.0, (-LARGEST, LARGEST)),
            u=standard,
            loads=standard,
            dofs=_table("dof", names, dof, count, math.inf, (0.5, math.inf)),
        )
    )
    for column, refusal in sorted(first.refusals.items()):
        raise Invalid(f"At index {column}: {refusal}", refusal.place)
    k = _factors(coverage or Coverage(), first.dof)
    sensitivities = dict(zip(names, first.sensitivities, strict=True))
    return ArrayResult(first.value, model.unit, first.u, first.dof, k, k * first.u, sensitivities)


def _table(
    key: str,
    names: Sequence[str],
    given: Mapping[str, ArrayLike],
    count: int,
    default: float,
    bounds: tuple[float, float],
) -> FloatArray:
    """A row for each input. If all budgets have the same figures, they are stored once."""
    rows = []
    for name in names:
        row = np.asarray(given.get(name, default))
        if row.dtype.kind not in "fiu" or row.shape not in ((), (count,)):
            raise Invalid(f'{key}["{name}"] must be a number, or an array of {count} numbers.', key)
        if row.size and not bounds[0] <= row.min() <= row.max() <= bounds[1]:
            raise Invalid(f'{key}["{name}"] must lie between {bounds[0]:g} and {bounds[1]:g}.', key)
        rows.append(row)
    table = np.empty((len(names), count if any(row.ndim for row in rows) else 1))
    for index, row in enumerate(rows):
        table[index] = row
    return np.broadcast_to(table, (len(names), count))


def _factors(coverage: Coverage, dof: FloatArray) -> FloatArray:
    if coverage.k:
        return np.full(dof.shape, coverage.k)
    return np.array([k_for(coverage, one) for one in dof.tolist()])
