"""A calibration check (ICV, CCV) lies outside its limits."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch, BatchLine, SampleReading
from budgets.domain.batch.checks import has_failed, judged_checks
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.batch_limits import percent_outside
from budgets.domain.repeated_solutions import Check
from labunc.metrology.statement import figure
from labunc.wording import some_of

_UNVOUCHED = " The calibration is not shown to have held for the samples around it."
_NO_SAMPLES = " No sample depends on it: a check that passed lies in between."


def findings(batch: Batch) -> Iterator[BatchFinding]:
    low, high = batch.limits.range_of("check")
    for line in batch.lines:
        checks = judged_checks(line)
        failed = [check for check in checks if has_failed(line, check)]
        if not failed:
            continue
        good = [check for check in checks if check not in failed]
        samples = [one for check in failed for one in _unvouched(line, check, good)]
        worst = max(failed, key=lambda check: abs(check.recovery - 1))
        read = percent_outside(100 * worst.recovery, low, high)
        of = "its nominal value" if worst.reading.nominal else "its first reading"
        others = [check.solution.name for check in failed if check is not worst]
        yield BatchFinding(
            "check-failed",
            f'The check "{worst.solution.name}" reads {read} of {of} '
            f"on {line.name}, outside {figure(low)} to {figure(high)} %."
            + f" {len(others)} more failed: {some_of(others)}." * bool(others)
            + (_UNVOUCHED if samples else _NO_SAMPLES),
            line.analyte,
            line.name,
            tuple(check.solution.name for check in failed),
            line.touched(samples),
            holds=True,
            remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT),
            size=abs(worst.recovery - 1),
            readings=fingerprint(check.reading for check in failed),
        )


def _unvouched(line: BatchLine, failed: Check, good: list[Check]) -> list[SampleReading]:
    """A check at another level that passes just beside the failed one vouches for nothing."""
    bounds = [
        check.solution
        for check in good
        if check.group == failed.group or line.has_samples_between(check.solution, failed.solution)
    ]
    return line.between(failed.solution, bounds)
