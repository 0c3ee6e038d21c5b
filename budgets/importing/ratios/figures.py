"""Works out the entries that a plan makes, and puts them into a run's rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from budgets.domain.definition import Symbol
from budgets.domain.entries import Entries, entry_key
from budgets.domain.run_data import RunData
from budgets.importing.ratios import roles
from budgets.importing.ratios.plan import Figure, NeededRatio, RatioPlan, RatioRow
from budgets.runs.services.run_rows import MAX_DETERMINATIONS, DeterminationRow
from labunc.errors import Invalid
from labunc.metrology.type_a import mean, standard_deviation
from labunc.wording import some_of

_UNSTEADY_PERCENT = 5  # ratios repeat to a few tenths of one

Place = tuple[str, int]  # a sample and its portion, or ("", 0) for the run


def is_measured(data: RunData, symbol: Symbol, analyte: str) -> bool:
    """Whether the symbol comes from data, and is not stated for this analyte."""
    return (
        "stated_value" not in symbol.fields or data.entry(symbol, "stated_value", analyte) is None
    )


def with_figures(plan: RatioPlan, data: RunData) -> RatioPlan:
    found = _Figures(plan, data)
    figures = tuple(figure for symbol in plan.symbols for figure in found.of(symbol))
    doubts = list(plan.doubts)
    if found.unsteady:
        doubts.append(
            f"The ratios of {some_of(found.unsteady)} scatter by more than {_UNSTEADY_PERCENT} %. "
            "Leave out a solution that had not reached the plasma."
        )
    problems = (*plan.problems, *list(found.problems)[:8])
    return replace(plan, figures=figures, doubts=tuple(doubts), problems=problems)


def entries_of(figures: Sequence[Figure], place: Place = ("", 0)) -> Entries:
    return {
        entry_key(one.symbol.name, one.field, one.analyte): one.value
        for one in figures
        if (one.sample, one.portion) == place
    }


def determinations_after(plan: RatioPlan, data: RunData) -> list[DeterminationRow]:
    """Portion n of a sample goes to its nth determination, so that masses may be entered first."""
    rows = [DeterminationRow.of(one) for one in data.determinations]
    for sample, portion in dict.fromkeys((f.sample, f.portion) for f in plan.figures if f.sample):
        while len(own := [i for i, row in enumerate(rows) if row.sample == sample]) < portion:
            rows.append(DeterminationRow(sample))
        row = rows[own[portion - 1]]
        entries = {**row.entries, **entries_of(plan.figures, (sample, portion))}
        rows[own[portion - 1]] = replace(row, entries=entries)
    return rows


class _Figures:
    def __init__(self, plan: RatioPlan, data: RunData) -> None:
        self.plan, self.data = plan, data
        self.rows = [row for row in plan.rows if row.is_used]
        self.problems: dict[str, None] = {}
        self.unsteady: dict[str, None] = {}
        self.portions: dict[str, set[int]] = defaultdict(set)
        for row in self.rows:
            if row.role in roles.OF_SAMPLE and row.sample and row.portion:
                self.portions[row.sample].add(min(int(row.portion), MAX_DETERMINATIONS))

    def of(self, symbol: Symbol) -> Iterator[Figure]:
        role, _, what = self.plan.takes[symbol.name].partition(".")
        if what in roles.WEIGHINGS:
            yield from self._weighings(symbol, role, what)
        for one in self.plan.ratios:
            if what == "certified":
                yield from self._changed(symbol, one, value=one.spike)
            elif what != one.ratio or not is_measured(self.data, symbol, one.analyte):
                continue
            elif role == roles.MASS_BIAS:
                yield from self._mass_bias(symbol, one)
            else:
                yield from self._aliquots(symbol, role, one)

    def _changed(self, symbol: Symbol, one: NeededRatio, **values: Any) -> Iterator[Figure]:
        for name, value in values.items():
            if value is not None and value != self.data.entry(symbol, name, one.analyte):
                yield Figure(symbol, name, one.analyte, value)

    def _mass_bias(self, symbol: Symbol, one: NeededRatio) -> Iterator[Figure]:
        """Each standard of the sequence gives one ratio. A lone one gives its replicates."""
        for role in (roles.mass_bias_of(symbol.name), roles.MASS_BIAS):
            if read := [x for row in self.rows if row.role == role and (x := self._read(row, one))]:
                measured = [mean(ratios) for ratios in read] if read[1:] else read[0]
                yield Figure(symbol, "measured", one.analyte, measured)
                break
        yield from self._changed(symbol, one, ratio=one.certified, u_ratio=one.certified_u)

    def _aliquots(self, symbol: Symbol, role: str, one: NeededRatio) -> Iterator[Figure]:
        for place, rows in self._by_place(role).items():
            read = [(row, ratios) for row in rows if (ratios := self._read(row, one))]
            if len(read) > 2:
                names = some_of(dict.fromkeys(row.source.name for row, _ in read))
                self.problems[
                    f"{names}: one solution is read {len(read)} times, and a ratio takes two "
                    "aliquots. Give other blends other portion numbers, or leave readings out."
                ] = None
            elif read:
                yield Figure(symbol, "a", one.analyte, read[0][1], *place)
                yield Figure(symbol, "b", one.analyte, read[1][1] if read[1:] else None, *place)

    def _weighings(self, symbol: Symbol, role: str, what: str) -> Iterator[Figure]:
        fields = {"wet": "wet", "dry": "dry"} if what == "dry" else {what: "mass"}
        for place, rows in self._by_place(role).items():
            for name, field in fields.items():
                masses = {getattr(row, name) for row in rows} - {None}
                if len(masses) > 1:
                    names = some_of(dict.fromkeys(row.source.name for row in rows))
                    self.problems[
                        f"{names} have different masses, so they are not one blend. Give them "
                        "different portion numbers, or leave all but one out."
                    ] = None
                elif masses:
                    yield Figure(symbol, field, "", masses.pop(), *place)

    def _by_place(self, role: str) -> dict[Place, list[RatioRow]]:
        found = defaultdict(list)
        for row in (row for row in self.rows if row.role == role):
            if role not in roles.OF_SAMPLE:
                found["", 0].append(row)
                continue
            entered = {d.number for d in self.data.determinations if d.sample.code == row.sample}
            for portion in sorted(self.portions[row.sample] or entered or {1}):
                if row.sample and row.portion in (None, portion):
                    found[row.sample, portion].append(row)
        return found

    def _read(self, row: RatioRow, one: NeededRatio) -> list[float]:
        if (column := self.plan.columns.get(one.isotopes)) is None:
            return []
        blanks = [r.source for r in self.rows if r.role == roles.BLANK and r.index < row.index]
        where = f'"{row.source.name}" ({row.source.place})'
        try:
            ratios = column.readings(row.source, blanks[-1] if blanks else None)
        except Invalid as error:
            self.problems[f"{where} {error} on {column.name}. Leave it out."] = None
            return []
        if ratios[1:] and 100 * standard_deviation(ratios) > _UNSTEADY_PERCENT * mean(ratios):
            self.unsteady[where] = None
        return ratios
