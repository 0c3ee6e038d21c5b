"""A method's validation data and control results, each read when it is first asked for."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import Basis, ControlChart, Period
from budgets.domain.validation.control_entries import Occasion, control_key, conversion, gathered
from budgets.domain.validation.series import ApprovedResult, Series, StudyData
from budgets.models import Budget, ControlPeriod, ControlResult, State, Study
from budgets.models.budget import RESULT
from instruments.models import Certificate
from instruments.register import Register
from labunc.metrology.control_chart import ControlLimits

Charts = dict[tuple[str, str], ControlChart]  # by control key and analyte

_MOST_RESULTS = 20
_BEFORE_ANY_RUN = -(10**9)


class MethodRecords:
    """A method's validation data and control results, as known on a `day`.

    A row with a later date does not count, and one with none always does. `replacing` tries out
    changes to certificates, as in Register.
    """

    def __init__(
        self,
        method_id: int,
        day: dt.date = dt.date.max,
        replacing: Mapping[int, Certificate | None] | None = None,
    ) -> None:
        self.method_id, self.day, self._replacing = method_id, day, replacing
        self._studies: dict[str, list[Study]] = {}
        self._registers: dict[dt.date, Register] = {}

    def series(self, kind: str, name: str) -> list[Series]:
        """What each study of a kind holds of one analyte, or of one line."""
        day, found = self.day.isoformat(), []
        for study in self.studies(kind):
            rows = [r for r in study.rows if name in r["values"] and r.get("date", "") <= day]
            if rows:
                found.append(Series(study_data(study), name, rows))
        return found

    def studies(self, kind: str) -> list[Study]:
        if kind not in self._studies:
            studies = Study.objects.filter(method=self.method_id, kind=kind, retired=False)
            self._studies[kind] = list(studies.select_related("material"))
        return self._studies[kind]

    def register(self, day: dt.date) -> Register:
        return self._registers.setdefault(day, Register(day, self._replacing))

    def approved_results(self, sample: str, analyte: str) -> list[ApprovedResult]:
        budgets = Budget.objects.filter(
            sample__code=sample, analyte=analyte, determination=RESULT, state=State.APPROVED
        ).exclude(version__method=self.method_id)
        rows = budgets.order_by("-run__date", "-run").values_list(
            "pk", "version__method__name", "run__code", "document", "outdated", "engine_version"
        )
        return [ApprovedResult(*row) for row in rows[:_MOST_RESULTS]]

    def charts(
        self, run_id: int | None = None, own: Iterable[Occasion] = (), *, only: str | None = None
    ) -> Charts:
        """The control charts, with `own` results in place of those stored for one run.

        `only` names an analyte, which saves gathering years of results for the others.
        """
        stored = (one for one in self._stored_results if one.place[1] != run_id)
        return {
            key: ControlChart(
                one.control, one.analyte, one.unit, one, self._periods(*key, one.unit)
            )
            for key, one in gathered([*self._earlier_results(), *own, *stored], only).items()
        }

    @cached_property
    def _stored_results(self) -> list[Occasion]:
        stored = ControlResult.objects.filter(method=self.method_id, date__lte=self.day)
        rows = stored.values_list(
            "date", "run", "control", "unit", "results", "simulated", "run__code"
        )
        return [
            Occasion((date, pk), control, unit, results, simulated, code, f"run:{pk}")
            for date, pk, control, unit, results, simulated, code in rows
        ]

    def _earlier_results(self) -> Iterator[Occasion]:
        for study in self.studies(kinds.CONTROL):
            for index, row in enumerate(study.rows):
                date = dt.date.fromisoformat(row["date"])
                if date > self.day:
                    continue
                place = (date, _BEFORE_ANY_RUN + study.pk + index / kinds.MAX_ROWS)
                origin = row.get("label", "Earlier result"), f"study:{study.pk}"
                results = {name: [figures["result"]] for name, figures in row["values"].items()}
                yield Occasion(place, study.name, study.unit, results, study.simulated, *origin)

    def _periods(self, key: str, analyte: str, unit: str) -> tuple[Period, ...]:
        return periods_of(self._stored_periods[key], analyte, unit)

    @cached_property
    def _stored_periods(self) -> dict[str, list[ControlPeriod]]:
        periods = defaultdict(list)
        for period in ControlPeriod.objects.filter(method=self.method_id, retired=False):
            periods[control_key(period.control)].append(period)
        return periods


def periods_of(stored: Iterable[ControlPeriod], analyte: str, unit: str) -> tuple[Period, ...]:
    """Those of one control's periods that hold for an analyte, in the unit of its chart."""
    periods = []
    for one in stored:
        if one.analyte not in ("", analyte):
            continue
        factor, stated = conversion(one.unit, unit), None
        if one.basis == Basis.STATED and factor and one.centre is not None and one.s:
            stated = ControlLimits(one.centre * factor, one.s * factor)
        periods.append(Period(one.starts, one.basis, one.size, stated, one.reason))
    return tuple(periods)


def study_data(study: Study) -> StudyData:
    return StudyData(
        pk=study.pk,
        name=study.name,
        shape=study.shape,
        unit=study.unit,
        reference=study.reference,
        material=study.material.code if study.material else "",
        spike_percent=study.spike_percent,
        simulated=study.simulated,
    )
