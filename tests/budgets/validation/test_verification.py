import pytest

from budgets.models import ControlPeriod, ControlResult, Study
from budgets.runs.services.runs import retire_run
from budgets.validation.services.control_periods import start_period
from labunc.accounts.verification import verify
from tests.budgets.validation import baseline, controls, day, method_with, run_on


@pytest.fixture
def version(analyst, qa):
    """A chart with a run in control, one out of it, a retired one, and then new limits."""
    version = method_with(analyst)
    baseline(analyst, version)
    runs = [run_on(analyst, version, n, controls(c)) for n, c in enumerate([10.5, 13.7, 9, 12])]
    retire_run(user=analyst, run=runs[2], reason="Entered twice")
    limits = {"basis": "stated", "centre": 12, "s": 1, "reason": "New lot"}
    start_period(user=qa, method=version.method, control="QC", starts=day(3), **limits)
    assert verify().problems == []
    return version


def broken():
    return ControlResult.objects.filter(run__code="R1")


def add_a_result():
    copy = broken().get()
    copy.pk = None
    copy.save()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda: broken().update(results={"Al": [10.0]}, broken=None), "readings give [13.7]"),
        (lambda: broken().update(results={"Al": "high"}), "R1"),
        (lambda: broken().update(results=[]), "cannot be read"),
        (lambda: broken().update(broken=None), "verdict"),
        (lambda: broken().update(date=day(9)), "changed outside labunc: date"),
        (lambda: broken().delete(), "removed outside labunc"),
        (add_a_result, "added outside labunc"),
        (lambda: Study.objects.update(rows=Study.objects.get().rows[1:]), "outside labunc: rows"),
        (lambda: Study.objects.update(rows=[{}]), "outside labunc: rows"),
        (lambda: Study.objects.all().delete(), "removed outside labunc"),
        (lambda: ControlPeriod.objects.update(s=5), "changed outside labunc: s"),
    ],
)
def test_a_change_behind_a_control_chart_is_named(version, change, words):
    change()
    assert words in " ".join(verify().problems)
