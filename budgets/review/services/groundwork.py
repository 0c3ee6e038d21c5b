"""The control limits and validation data that a run's results rest on, and who changed them."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils import timezone

from budgets.assembly.method_records import MethodRecords, periods_of
from budgets.domain.validation import kinds
from budgets.domain.validation.control_charts import Basis, ControlChart, Point
from budgets.domain.validation.control_entries import control_key
from budgets.models import ControlPeriod, Run, Study
from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, User

# Changing these moves no figure.
_DESCRIPTIVE = {"reference", "authors"}


@dataclass(frozen=True)
class Lifted:
    """A control result that was out of control until this `event` changed its chart's limits."""

    chart: ControlChart
    before: Point
    period: ControlPeriod
    event: AuditEvent


class Groundwork:
    """What some of a run's analytes rest on, beside the run itself and its method version."""

    def __init__(self, run: Run, analytes: Collection[str]) -> None:
        self.run, self._definition, self._place = run, run.version.definition, (run.date, run.pk)
        sums = [one for one in self._definition.sums if one.name in analytes]
        self.analytes = {*analytes, *(part for one in sums for part in one.analytes)}

    def work_of(self, user: User) -> list[str]:
        """Name the limits and the data that this user set, entered or took away."""
        work = [
            f"the control limits “{period}”"
            for period, event in self._limit_changes
            if event.user_id == user.pk and self._is_a_judgement(period, event)
        ]
        own = [study for study in self._studies if user.pk in study.authors]
        work += [
            f"the validation data “{study}”"
            for study, event in self._data_changes(own)
            if event.user_id == user.pk
        ]
        return list(dict.fromkeys(work))

    def changed_data(self) -> list[tuple[Study, AuditEvent]]:
        """The changes to its validation data from the day of measurement on."""
        changes = self._data_changes(self._studies)
        return [(s, e) for s, e in changes if e.before != "null" and self._is_since(e)]

    def lifted(self) -> Iterator[Lifted]:
        """Undo the changes of limits since the day of measurement, and judge the controls again."""
        changes = [(period, event) for period, event in self._events if self._is_since(event)]
        for chart in self._charts if changes else ():
            point = chart.point_at(self._place)
            if point is None or point.broken:
                continue
            own = self._periods_on(chart)
            in_force = {period for period in own if not period.retired}
            for period, event in (change for change in changes if change[0] in own):
                in_force ^= {period}  # each event starts its period, or takes it back
                then = periods_of([p for p in own if p in in_force], chart.analyte, chart.unit)
                before = replace(chart, periods=then).point_at(self._place)
                if before and before.broken:
                    yield Lifted(chart, before, period, event)
                    break

    def _is_a_judgement(self, period: ControlPeriod, event: AuditEvent) -> bool:
        """Limits that follow from the chart's own results are nobody's figures, unless they were
        chosen with the run in view, or lifted its finding."""
        if period.basis == Basis.STATED and not period.retired:
            return True
        entered_before = audit.events_of(self.run).filter(number__lt=event.number).exists()
        return entered_before or event in [one.event for one in self.lifted()]

    def _is_since(self, event: AuditEvent) -> bool:
        return timezone.localdate(event.time) >= self.run.date

    @cached_property
    def _periods(self) -> list[ControlPeriod]:
        periods = ControlPeriod.objects.filter(method=self.run.version.method_id)
        return list(periods.filter(starts__lte=self.run.date, analyte__in=["", *self.analytes]))

    @cached_property
    def _events(self) -> list[tuple[ControlPeriod, AuditEvent]]:
        """The events of the periods, newest first."""
        by_id = {str(period.pk): period for period in self._periods}
        return [(by_id[event.record_id], event) for event in audit.events_of(*self._periods)]

    @cached_property
    def _charts(self) -> list[ControlChart]:
        """Those that judge the run, or that its budgets may take their precision from."""
        charts = MethodRecords(self.run.version.method_id, self.run.date).charts().values()
        gives_precision = self._definition.reads(kinds.CONTROL)
        return [
            chart
            for chart in charts
            if chart.analyte in self.analytes and (gives_precision or chart.point_at(self._place))
        ]

    def _periods_on(self, chart: ControlChart) -> list[ControlPeriod]:
        return [
            period
            for period in self._periods
            if control_key(period.control) == control_key(chart.control)
            and period.analyte in ("", chart.analyte)
        ]

    @cached_property
    def _limit_changes(self) -> list[tuple[ControlPeriod, AuditEvent]]:
        """The start of each period in force, and the retiring of each that would be."""
        bearing = set()
        for chart in self._charts if self._periods else ():
            gives_precision = self._definition.reads(kinds.CONTROL)
            baseline = chart.precision_baseline_at if gives_precision else chart.baseline_at
            since = baseline(self._place).period.starts
            bearing |= {period for period in self._periods_on(chart) if period.starts >= since}
        return [
            (period, event)
            for period, event in self._events
            if period in bearing and period.retired == (event.before != "null")
        ]

    @cached_property
    def _studies(self) -> list[Study]:
        """Those of the kinds that its budgets read, and the earlier results of its controls."""
        controls = set(self.run.control_results.values_list("key", flat=True))
        studies = Study.objects.filter(method=self.run.version.method_id)
        return [
            study
            for study in studies
            if self._definition.reads(study.kind)
            or (study.kind == kinds.CONTROL and (controls and self._was_named(study, controls)))
        ]

    def _was_named(self, study: Study, controls: Collection[str]) -> bool:
        """Renaming a study takes its results off a chart, so its former names count too."""
        if control_key(study.name) in controls:
            return True
        afters = (json.loads(event.after) or {} for event in audit.events_of(study))
        return any(control_key(after.get("name", "")) in controls for after in afters)

    def _data_changes(self, studies: list[Study]) -> Iterator[tuple[Study, AuditEvent]]:
        """The events that changed what the studies hold of these analytes up to the run's day."""
        by_id = {str(study.pk): study for study in studies}
        held: dict[str, list[Any]] = {}
        for event in audit.events_of(*studies).order_by("number"):
            study, after = by_id[event.record_id], json.loads(event.after) or {}
            was = now = held.get(event.record_id, [])
            if "rows" in after:
                now = held[event.record_id] = self._figures(study, after["rows"])
            if now != was or (now and after.keys() - {"rows", *_DESCRIPTIVE}):
                yield study, event

    def _figures(self, study: Study, rows: list[Any]) -> list[Any]:
        names, day = self.analytes, self.run.date.isoformat()
        if study.shape.by_line:
            lines_of = self._definition.lines_of
            names = {line.name for name in names for line in lines_of.get(name, ())}
        return [
            (row.get("date"), row.get("label"), name, figures)
            for row in rows
            for name, figures in sorted(row["values"].items())
            if name in names and row.get("date", "") <= day
        ]
