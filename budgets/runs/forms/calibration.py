"""The second step: standards, blanks and controls, and how each line is fitted."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from budgets.domain.entries import Entries, entry_key, look_up
from budgets.domain.fields import Level
from budgets.domain.readings import READING_FIELDS, SolutionKind
from budgets.models import Run
from budgets.runs.forms import draft_grid
from budgets.runs.forms.drafts import Draft
from budgets.runs.forms.step import StepForm
from labunc.metrology.calibration.prediction import ADDITION
from labunc.web.grid import Column

# The readings that a way of fitting needs besides the signals.
_NEEDS = {
    ("response", "ratio"): "internal_standard",
    ("weighting", "given"): "weight",
    ("weighting", "both_axes"): "nominal_u",
}
_KIND = Column(
    "kind",
    "Kind",
    "choice",
    choices=[(kind.value, str(kind.label)) for kind in SolutionKind],
    placeholder="(Standard)",
    width=21,
    help="A calibration blank is the standard of zero. Blanks give the detection limits and the "
    "blank correction. Others are kept, and not used.",
)
_SPIKE_OF = Column(
    "spike_of", "Spike of", width=16, help="The spiked sample's code. Empty for a spiked blank."
)


class CalibrationForm(StepForm):
    """The solutions grid and fit options, for one `line` or all. `columns` are extra readings."""

    parts = ("solutions", "entries")

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        *,
        run: Run,
        draft: Draft,
        line: str = "",
        columns: Collection[str] = (),
    ) -> None:
        super().__init__(data, run=run, draft=draft)
        assert self.definition.calibration
        self.symbol = self.definition.calibration
        lines = [line] if line else list(self.definition.lines)
        self._shown = {"nominal", "signals", *columns, *self._needed(lines)}
        several = len(self.definition.lines) > 1
        if line and several:
            self._shown.add("left_out")
        rows = draft["solutions"]
        has_spikes = any(row.get("kind") == SolutionKind.SPIKE for row in rows.values())
        has_spikes |= ADDITION in self.definition.entries.values()
        slots = [
            draft_grid.DraftColumn.at(("name",), Column("", "Solution", required=True, width=20)),
            draft_grid.DraftColumn.at(("kind",), _KIND),
            *draft_grid.series_slots(run, rows, "series" in columns),
            *[draft_grid.DraftColumn.at(("spike_of",), _SPIKE_OF)] * has_spikes,
            *draft_grid.reading_slots(self.definition, self.register, rows, lines, self._shown),
            draft_grid.left_out_slot("solution"),
        ]
        self._rows = draft_grid.DraftGrid(rows, slots)
        self.fields["solutions"] = self._rows.field(label="Solutions", min_rows=len(rows) + 1)

        self._general: Entries = {}
        definition = self.definition
        if line and several:
            # What holds for all analytes only shows through: a change here is this one's alone.
            self._general = self._for_all_analytes(draft["entries"])
            own = replace(self.symbol, per_analyte=dict.fromkeys(self.symbol.fields, True))
            definition = replace(definition, symbols=(own,), analytes=(definition.lines[line],))
        self.entries = self._entries_form(
            [self.symbol.name],
            {key: value for key, value in draft["entries"].items() if key not in self._general},
            of_run=self._general,
            definition=definition,
        )

    @property
    def further_columns(self) -> list[tuple[str, list[tuple[str, str]]]]:
        shown = {slot.path[-1] for slot in self._rows.slots if len(slot.path) > 1}
        names = [asked.name for asked in READING_FIELDS if asked.name not in shown]
        groups = [
            ("Readings", [(n, draft_grid.reading_field(self.definition, n).heading) for n in names])
        ]
        if not any(slot.path == ("series",) for slot in self._rows.slots):
            groups.append(("Recalibration", [("series", "Calibration no.")]))
        return groups

    def edited(self) -> Draft:
        assert self.entries
        rows = self._rows.edited(self.cleaned_data["solutions"])
        for row in rows.values():
            row.setdefault("kind", SolutionKind.STANDARD.value)
        return {"solutions": rows, "entries": {**self._general, **self.entries.entries}}

    def _needed(self, lines: list[str]) -> set[str]:
        layers = {Level.METHOD: self.definition.entries, Level.RUN: self.draft["entries"]}
        return {
            name
            for line in lines
            for (option, choice), name in _NEEDS.items()
            if (
                found := look_up(layers, self.symbol.name, option, self.definition.lines[line].name)
            )
            and found.value == choice
        }

    def _for_all_analytes(self, entries: Entries) -> Entries:
        keys = (entry_key(self.symbol.name, name) for name in self.symbol.fields)
        return {key: entries[key] for key in keys if key in entries}
