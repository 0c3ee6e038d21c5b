"""The changes that would gain most, and a combination of them that reaches a target U."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import floor

from budgets.improve.what_if.levers import MOST_REPLICATES, Changes, Lever, LeverKind
from budgets.improve.what_if.trial import Trial, WhatIf
from labunc.errors import Invalid
from labunc.metrology import Result
from labunc.metrology.results import percent_of
from labunc.metrology.statement import last_place, percent, significant, with_unit

SMALLEST_GAIN = 0.5  # per cent of U: less is not worth a change of procedure
DEEPEST_CUT = 5  # no source is assumed to fall below a fifth of what it is
MOST_ITEMS = 25  # tried in the place of each item
MOST_LISTED = 10


@dataclass(frozen=True)
class Advice:
    cause: str  # why U is as large as it is
    target: float | None  # U, in the result's unit
    suggestions: tuple[Trial, ...]  # one change each, the lowest U first
    plan: Trial | None  # reaches the target, or else comes as near as it can
    reached: bool
    verdict: str


def advise(what_if: WhatIf, target: float | None = None, *, relative: bool = False) -> Advice:
    """Rank the changes that lower U, and plan how to reach a target.

    `target` is a U in the result's unit or, if `relative`, in per cent of the result.
    """
    before = what_if.before
    if target is not None and not target > 0:
        raise Invalid("The target U must be above zero.", "target")
    if target and relative:
        if not before.value:
            raise Invalid("The result is zero, so give the target in its unit.", "target")
        target *= abs(before.value) / 100
    levers = what_if.levers.values()
    practical = _ranked(_best(what_if, lever) for lever in levers)
    halved = _ranked(
        _tried(what_if, {lever.key: _rounded_down(float(lever.now) / 2)})
        for lever in levers
        if lever.kind is LeverKind.UNCERTAINTY and what_if.share_of(lever) > SMALLEST_GAIN
    )
    suggestions = tuple(_ranked([*practical, *halved])[:MOST_LISTED])
    cause = _cause(what_if)
    if target is None:
        return Advice(cause, None, suggestions, None, False, "")
    wanted = _written(target, before)
    if target >= before.U:
        return Advice(
            cause, target, suggestions, None, True, f"The budget already meets U = {wanted}."
        )
    plan = _with_cuts(what_if, _combined(what_if, practical, target), target)
    gives = _written(plan.after.U, before)
    if target >= plan.after.U:
        verdict = f"The target of {wanted} would be met with what follows, at U = {gives}."
        if any(what_if.levers[key].kind is LeverKind.UNCERTAINTY for key in plan.changes):
            verdict += " A smaller u is what the laboratory must achieve, not a prediction."
        return Advice(cause, target, suggestions, plan, True, verdict)
    verdict = (
        f"The target of {wanted} cannot be reached by these means. With every change that helps, "
        f"and each source cut to 1/{DEEPEST_CUT} of its u, U is still {gives}. "
        f"What is left: {_largest(plan.after)}."
    )
    return Advice(cause, target, suggestions, plan, False, verdict)


def half_of(result: Result) -> float | None:
    """Half of U: the target when none is named."""
    return result.U / 2 or None


def _tried(what_if: WhatIf, changes: Changes) -> Trial | None:
    """Try the changes. None if they cannot be made, or would bring a finding."""
    try:
        trial = what_if.trial(changes)
    except Invalid:
        return None
    return None if trial.warnings else trial


def _ranked(trials: Iterable[Trial | None]) -> list[Trial]:
    useful = (trial for trial in trials if trial and trial.gain_percent >= SMALLEST_GAIN)
    return sorted(useful, key=lambda trial: trial.after.U)


def _best(what_if: WhatIf, lever: Lever) -> Trial | None:
    trials = _ranked(_tried(what_if, {lever.key: one}) for one in _settings(what_if, lever))
    return trials[0] if trials else None


def _settings(what_if: WhatIf, lever: Lever) -> Iterator[float | str]:
    """The values worth trying: what a laboratory could do without developing a new method."""
    if lever.kind is LeverKind.PORTION:
        yield from (_rounded_down(float(lever.now) * factor) for factor in (2, 1.5, 1.2))
    elif lever.kind is LeverKind.DETERMINATIONS:
        yield min(2 * float(lever.now), MOST_REPLICATES)
    elif what_if.share_of(lever) < SMALLEST_GAIN:
        return
    elif lever.kind is LeverKind.REPLICATES:
        yield min(max(3, round(2 * float(lever.now))), MOST_REPLICATES)
    elif lever.kind is LeverKind.ITEM:
        yield from [choice.code for choice in lever.choices if choice.alike][:MOST_ITEMS]


def _combined(what_if: WhatIf, practical: Sequence[Trial], target: float) -> Trial:
    """As few of the practical changes as reach the target, or all that help together."""
    plan = what_if.trial({})
    for single in practical:
        if target >= plan.after.U:
            break
        joint = _tried(what_if, {**plan.changes, **single.changes})
        if joint and plan.after.U * (1 - SMALLEST_GAIN / 100) >= joint.after.U:
            plan = joint
    return plan


def _with_cuts(what_if: WhatIf, plan: Trial, target: float) -> Trial:
    """Brings as few of the largest sources as it takes down to one common contribution."""
    if target >= plan.after.U:
        return plan
    contributions = plan.after.contributions
    whole = (lever for lever in what_if.levers.values() if lever.kind is LeverKind.UNCERTAINTY)
    ranked = sorted((one for one in whole if not one.part), key=lambda v: -contributions[v.name])

    def cut(levers: Sequence[Lever], level: float) -> Trial:
        changes = dict(plan.changes)
        for lever in (lever for lever in levers if contributions[lever.name] > level):
            contribution = max(level, contributions[lever.name] / DEEPEST_CUT)
            per_contribution = float(lever.now) / what_if.before.contributions[lever.name]
            changes[lever.key] = _rounded_down(contribution * per_contribution)
        return what_if.trial(changes)

    chosen: list[Lever] = []
    best = plan
    for lever in ranked:
        deepest = cut([*chosen, lever], 0.0)
        # Where sources cancel each other, cutting one of them raises U.
        if deepest.after.U < best.after.U:
            chosen, best = [*chosen, lever], deepest
        if target >= best.after.U:
            break
    else:
        return best
    low, high = 0.0, contributions[chosen[0].name]
    for _ in range(10):
        level = (low + high) / 2
        if target >= (trial := cut(chosen, level)).after.U:
            low, best = level, trial
        else:
            high = level
    return best


def _rounded_down(number: float) -> float:
    """Round down to two digits, so that what is shown is what was tried."""
    place = last_place(number)
    return float(f"{floor(number / 10.0**place + 1e-9)}e{place}")


def _written(U: float, result: Result) -> str:
    text = with_unit(significant(U), result.unit)
    return f"{text} ({significant(percent_of(U, result.value))} %)" if result.value else text


def _cause(what_if: WhatIf) -> str:
    before = what_if.before
    if not before.U:
        return "This budget has no uncertainty to reduce."
    said = f"U is {_written(before.U, before)}. Its largest sources: {_largest(before)}."
    lever = next(one for one in what_if.levers.values() if one.kind is LeverKind.UNCERTAINTY)
    stated = ", which is stated rather than worked out from data"
    said += f" The u of {lever.label} is {lever.now_text}{stated * what_if.is_stated(lever.name)}."
    without = what_if.trial({lever.key: 0}).after
    return f"{said} Without it, U would be {_written(without.U, before)}."


def _largest(result: Result) -> str:
    inputs = sorted(result.document.inputs, key=lambda given: -result.percents[given.name])
    inputs = [given for given in inputs if result.contributions[given.name]]
    shares = (f"{i.label or i.name} {percent(result.percents[i.name], 0)}" for i in inputs[:3])
    return f"{', '.join(shares)} of the variance"
