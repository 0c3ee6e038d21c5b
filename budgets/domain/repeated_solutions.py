"""Which of a run's checks are one solution read again, and what its blanks show."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

from budgets.domain.lines import RunLine
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import SolutionData
from budgets.domain.validation.control_entries import control_key
from labunc.metrology.type_a import mean, standard_deviation

# "CCV 1" and "CCV 2" are one solution. "CRM 1" and "CRM 2" are two materials.
_COUNTED = re.compile(r"(ccv|ccc|ipc|drift|check)[\s_#-]*\d{1,2}$", re.IGNORECASE)
LOQ_IN_S = 10


@dataclass(frozen=True)
class Check:
    """A control solution on one line. It should read `reference`: its nominal value, else its
    own first reading. Checks of one `group` are the same solution."""

    solution: SolutionData
    reading: Reading
    found: float
    reference: float
    group: str

    @property
    def recovery(self) -> float:
        return self.found / self.reference


def checks_on(line: RunLine, first: dict[str, float]) -> list[Check]:
    """The checks in the order of the run. `first` gathers first readings over a run's series."""
    checks = []
    for solution, reading in line.read:
        if solution.kind != SolutionKind.CONTROL or solution.left_out or reading.left_out:
            continue
        if (found := line.found(reading)) is None or reading.nominal == 0:
            continue
        name = check_name(solution.name)
        group = f"{name} at {reading.nominal:.6g}" if reading.nominal else name
        reference = reading.nominal or first.setdefault(group, found)
        if reference > 0:
            checks.append(Check(solution, reading, found, reference, group))
    return checks


def check_name(name: str) -> str:
    """What the names of one check's readings have in common."""
    return control_key(_COUNTED.sub(r"\1", name.strip()))


def by_group(checks: Sequence[Check]) -> list[list[Check]]:
    groups = defaultdict(list)
    for check in checks:
        groups[check.group].append(check)
    return list(groups.values())


def sound_blanks(found: Sequence[float], noise: float) -> list[float]:
    """Drop the blanks that lie above the LOQ that the lower ones give: they are contaminated, and
    would raise the very limit by which they are judged. `noise` is the least s of a blank."""
    rising = sorted(found)
    # At least half of them are taken as sound, since two low ones may agree by chance.
    for count in range((len(rising) + 1) // 2, len(rising)):
        lower = rising[:count]
        s = max(standard_deviation(lower) if count > 1 else 0.0, noise)
        if (
            count
            and s
            and rising[count] - mean(lower) > LOQ_IN_S * s
            and (count > 1 or len(rising) == 2)
        ):
            return lower
    return rising


def blanks_scatter(procedural: Sequence[float], checks: Sequence[float]) -> tuple[int, float]:
    """How many blank solutions show a scatter, and its s. Each kind is taken about its own mean."""
    groups = [group for group in (procedural, checks) if len(group) > 1]
    dof = sum(len(group) - 1 for group in groups)
    if dof < 2:
        return 0, 0.0
    pooled = sqrt(sum(standard_deviation(g) ** 2 * (len(g) - 1) for g in groups) / dof)
    if len(procedural) > 2 and standard_deviation(procedural) >= pooled:
        return len(procedural), standard_deviation(procedural)
    return sum(map(len, groups)), pooled
