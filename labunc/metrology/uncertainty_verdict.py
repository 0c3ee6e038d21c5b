"""Whether checks bear a claimed uncertainty out. tests/benchmarks/verdicts.py measures it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from math import sqrt
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from labunc.metrology.uncertainty_checks import TRUENESS, Check

FALSE_ALARMS = 0.05  # for all of a method's checks together, in each direction
MATTERS = sqrt(2)  # a factor on u that doubles its variance
RULED_OUT = 2  # "about right" shows, at 95 %, that u need not be this many times larger
FEWEST_MISSES = 2  # one alone may be a mistake


class Verdict(StrEnum):
    TOO_SMALL = "too_small"
    ABOUT_RIGHT = "about_right"
    LARGE_ENOUGH = "large_enough"  # not too small; whether too large, the evidence cannot say
    TOO_LARGE = "too_large"
    UNDECIDED = "undecided"
    IN_DOUBT = "in_doubt"  # reference values bear U out, but the scatter speaks against it


BORNE_OUT = (Verdict.ABOUT_RIGHT, Verdict.LARGE_ENOUGH, Verdict.TOO_LARGE)


@dataclass(frozen=True)
class Judgement:
    """A verdict, and the `check` that decides it. `only` names analytes, unless it is of all."""

    verdict: Verdict
    check: Check | None
    only: tuple[str, ...]
    by_analyte: dict[str, Verdict]


def judge(checks: Sequence[Check]) -> Judgement:
    """Judge each kind of check over all analytes together, and then each check alone.

    Scatter shows only a part of u. So it can prove u too small, but never bear it out.
    """
    kinds: dict[str, list[Check]] = {}
    for check in checks:
        kinds.setdefault(check.kind, []).append(check)
    of_all: list[Check] = []
    alone: list[Check] = []
    for alike in kinds.values():
        chance = FALSE_ALARMS / len(kinds) / (2 if len(alike) > 1 else 1)
        whole = pooled(alike)
        if _is_too_small(whole, chance) and median(one.factor for one in alike) >= MATTERS:
            of_all.append(whole)
            alone += [one for one in alike if one.factor >= MATTERS]
        else:
            alone += [one for one in alike if _is_too_small(one, chance / len(alike))]

    trueness = kinds.get(TRUENESS, [])
    by_analyte = dict.fromkeys((one.analyte for one in checks), Verdict.UNDECIDED)
    by_analyte |= {one.analyte: _on_trueness(one, len(trueness)) for one in trueness}
    failed = dict.fromkeys((one.analyte for one in alone), Verdict.TOO_SMALL)
    by_analyte |= failed
    if alone:
        worst = max(of_all or alone, key=lambda one: (one.kind == TRUENESS, one.factor))
        covered = {one.analyte for whole in of_all for one in kinds[whole.kind]}
        only = () if len(covered) == len(by_analyte) else tuple(failed)
        return Judgement(Verdict.TOO_SMALL, worst, only, by_analyte)
    if not trueness:
        return Judgement(Verdict.UNDECIDED, None, (), by_analyte)
    whole = pooled(trueness)
    return Judgement(_on_trueness(whole, 1), whole, (), by_analyte)


def with_doubts(judgement: Judgement, scattering: Collection[str]) -> Judgement:
    """Hold back a favourable verdict from analytes that scatter clearly more than predicted.

    Such scatter may be too small a part of u to prove U too small, yet the budget is wrong in it.
    """
    by_analyte = {
        name: Verdict.IN_DOUBT if name in scattering and verdict in BORNE_OUT else verdict
        for name, verdict in judgement.by_analyte.items()
    }
    of_all = judgement.verdict in BORNE_OUT and all(name in scattering for name in by_analyte)
    verdict = Verdict.IN_DOUBT if of_all else judgement.verdict
    return replace(judgement, verdict=verdict, by_analyte=by_analyte)


def pooled(checks: Sequence[Check]) -> Check:
    """Join checks of one kind. Analytes are measured together, so they add no dof."""
    dofs = [one.dof for one in checks]
    return Check(
        checks[0].kind,
        "",
        mean_square=fmean([one.mean_square for one in checks], dofs),
        dof=fmean(dofs, dofs),
        weight=fmean([one.weight for one in checks], dofs),
        lasting=fmean([one.lasting for one in checks], dofs),
        misses=max(one.misses for one in checks),
    )


def chance_of_more(check: Check) -> float:
    """The probability of a larger mean square, if the claimed u is right.

    Of n errors that share the part ρ, the mean square is (ρ + (1 − ρ)/n)·χ²₁ + (1 − ρ)/n·χ²ₙ₋₁.
    """
    from scipy.special import chdtrc

    n, own = check.dof, (1 - check.lasting) / check.dof
    if not check.lasting:
        return float(chdtrc(n, n * check.mean_square))
    if n <= 1 + 1e-9 or own < 1e-9:
        return float(chdtrc(1, check.mean_square))
    rest = check.mean_square - (check.lasting + own) * _normal_squares()
    return float(np.mean(chdtrc(n - 1, np.maximum(rest, 0) / own)))


def largest_factor(check: Check) -> float:
    """The upper 95 % limit of the factor, with the lasting errors as they happen to be."""
    from scipy.special import chdtri

    return check.factor_at(check.mean_square * check.dof / float(chdtri(check.dof, 0.95)))


def _is_too_small(check: Check, chance: float) -> bool:
    clear = check.factor >= MATTERS and check.misses >= FEWEST_MISSES
    return clear and chance_of_more(check) < chance


def _on_trueness(check: Check, among: int) -> Verdict:
    # One occasion may agree by luck, however closely.
    if check.dof < 3 or check.factor >= MATTERS or largest_factor(check) >= RULED_OUT:
        return Verdict.UNDECIDED
    if check.factor > 1 / MATTERS:
        return Verdict.ABOUT_RIGHT
    unlikely = 1 - chance_of_more(check) < FALSE_ALARMS / 2 / among
    return Verdict.TOO_LARGE if unlikely else Verdict.LARGE_ENOUGH


@cache
def _normal_squares(count: int = 10_000) -> NDArray[np.float64]:
    """The squares of a normal variable, at equally likely points."""
    from scipy.special import chdtri

    return np.asarray(chdtri(1, (np.arange(count) + 0.5) / count))
