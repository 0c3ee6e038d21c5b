"""The law of propagation of uncertainty (GUM 5), for many budgets of one model at once.

Every array has a column for each budget.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.document import Correlation
from labunc.metrology.layout import Layout, pairs_of
from labunc.metrology.model import FloatArray, Model
from labunc.metrology.statement import figure


@dataclass(frozen=True)
class Batch:
    model: Model
    layout: Layout
    values: FloatArray  # a row for each input
    u: FloatArray
    loads: FloatArray  # a row for each term
    dofs: FloatArray


@dataclass(frozen=True)
class Propagation:
    value: FloatArray
    u: FloatArray
    dof: FloatArray
    sensitivities: FloatArray  # a row for each input
    signed: FloatArray  # cᵢ·uᵢ
    refusals: dict[int, Invalid]  # by column


def propagate(batch: Batch) -> Propagation:
    layout = batch.layout
    value, sensitivities = batch.model.linearise(batch.values)
    with np.errstate(all="ignore"):
        slopes = sensitivities
        if not np.isfinite(slopes).all():
            # An exact input contributes nothing, even where the equation has no derivative by it.
            slopes = np.where(batch.u > 0, slopes, 0.0)
            sensitivities = np.where(np.isfinite(sensitivities), sensitivities, np.nan)
        signed = slopes * batch.u
        parts = signed if batch.loads is batch.u else slopes[list(layout.owners)] * batch.loads
        variances = np.square(_combined(np.add, parts, layout.variables))
        if layout.correlations:
            variances += _covariances(batch, signed)
        variance = total(variances)
        if layout.correlations or len(layout.pools) < len(layout.owners):
            # What is left of effects that cancel is rounding error.
            noise = total(parts * parts) * (1e-14 if layout.correlations else 1e-28)
            variance[variance < noise] = 0.0
        dofs = _combined(np.minimum, batch.dofs, layout.variables)
        dof = welch_satterthwaite(
            variance,
            _combined(np.add, variances, layout.pools),
            _combined(np.minimum, dofs, layout.pools),
        )
        u = np.sqrt(variance)
        failed = np.flatnonzero(~((np.abs(value) < 1e150) & (u < 1e150))).tolist()
    refusals = {column: _refusal(batch, value, slopes, column) for column in failed}
    for column in np.flatnonzero(u < 1e-150).tolist():
        # The square of such a contribution would pass for no uncertainty at all.
        if 0 < np.abs(signed[:, column]).max(initial=0) < 1e-150:
            refusals[column] = Invalid(
                "The uncertainty is too small to work with. Check the units."
            )
    refusals = _impossible_correlations(batch) | refusals
    return Propagation(value, u, dof, sensitivities, signed, refusals)


def welch_satterthwaite(variance: FloatArray, terms: FloatArray, dofs: FloatArray) -> FloatArray:
    """ν = u⁴ / Σ(uᵢ⁴/νᵢ) (GUM G.2b). Infinite where there is no variance."""
    inverse = np.zeros_like(variance)
    for term, dof in zip(terms, dofs, strict=True):
        inverse += np.square(term / variance) / dof
    return np.where(variance > 0, 1 / inverse, np.inf)


def total(rows: FloatArray) -> FloatArray:
    """Sum row by row, so that a budget has the same last bit alone as among thousands."""
    summed = np.zeros(rows.shape[1:])
    for row in rows:
        summed += row
    return summed


def _combined(operation: np.ufunc, rows: FloatArray, groups: Sequence[int]) -> FloatArray:
    """Add up the rows of each group. Groups are numbered in order of first appearance."""
    count = max(groups, default=-1) + 1
    if count == len(rows):
        return rows
    combined = np.empty((count, rows.shape[1]))
    seen = 0
    for row, group in zip(rows, groups, strict=True):
        if group == seen:
            combined[group], seen = row, seen + 1
        else:
            operation(combined[group], row, out=combined[group])
    return combined


def _covariances(batch: Batch, signed: FloatArray) -> FloatArray:
    """The terms 2·r·cᵢuᵢ·cⱼuⱼ (GUM 5.2.2), booked to the variables behind the two inputs."""
    layout = batch.layout
    halves = np.zeros_like(signed)
    for a, b, r in layout.correlations:
        halves[[a, b]] += r * signed[a] * signed[b]
    squares = np.square(batch.loads)
    of_input = np.zeros_like(signed)
    np.add.at(of_input, list(layout.owners), squares)
    per_square = np.where(of_input > 0, halves / of_input, 0.0)
    return _combined(np.add, per_square[list(layout.owners)] * squares, layout.variables)


def _impossible_correlations(batch: Batch) -> dict[int, Invalid]:
    layout = batch.layout
    if not layout.correlations:
        return {}
    shares = any(len(held) > 1 for held in layout.holders)
    columns = slice(None if shares else 1)
    matrices = layout.correlation_matrices(batch.loads[:, columns], batch.u[:, columns])
    rows = sorted({row for a, b, _ in layout.correlations for row in (a, b)})
    refusal = _contradiction([batch.model.names[row] for row in rows], shares)
    everywhere = np.broadcast_to(_is_impossible(matrices), batch.u.shape[1:])
    return {int(column): refusal for column in np.flatnonzero(everywhere)}


def check_correlations(correlations: Sequence[Correlation]) -> None:
    """Refuse correlations that no quantities can have together."""
    names = list(dict.fromkeys(name for one in correlations for name in (one.a, one.b)))
    matrix = np.eye(len(names))
    for a, b, r in pairs_of(correlations, names):
        matrix[a, b] = matrix[b, a] = r
    if names and _is_impossible(matrix):
        raise _contradiction(names, shares=False)


def _is_impossible(matrices: FloatArray) -> np.ndarray:
    return np.linalg.eigvalsh(matrices)[..., 0] < -1e-9


def _contradiction(names: Sequence[str], shares: bool) -> Invalid:
    return Invalid(
        f"The correlations between {', '.join(names[:12])} contradict each other"
        f"{', or the sources that inputs share' if shares else ''}: no quantities can be "
        "correlated so. Check their signs, and give them with more digits.",
        "correlations",
    )


def _refusal(batch: Batch, value: FloatArray, slopes: FloatArray, column: int) -> Invalid:
    values = batch.values[:, column]
    steep = np.flatnonzero(~np.isfinite(slopes[:, column]))
    if not np.isfinite(value[column]) or not len(steep):
        return batch.model.refusal(values)
    row = steep[0]
    return Invalid(
        f"The equation has no finite derivative at {batch.model.names[row]} = "
        f"{figure(values[row])}, so its uncertainty cannot be propagated. Check that value, or "
        "take the root or power of the result afterwards.",
        f"inputs[{row}]",
    )
