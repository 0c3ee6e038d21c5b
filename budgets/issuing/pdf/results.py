"""A test report's results, with the notes that qualify them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

from budgets.exports.finding_meanings import meaning_of
from budgets.exports.pdf.blocks import (
    Block,
    Column,
    Facts,
    Heading,
    Paragraph,
    ReportRow,
    Styled,
    Table,
    Text,
    bold,
    joined,
    symbol,
)
from budgets.issuing.analyte_names import PrintedName, printed_name
from budgets.models import Budget
from budgets.review.services.signed_data import Fixed
from labunc.metrology import Result
from labunc.metrology.combined import MEAN, combination_of
from labunc.metrology.coverage import probability_covered
from labunc.metrology.findings import finding_title
from labunc.metrology.statement import NO_FIGURE, figure, probability_text
from labunc.metrology.sums import TOTAL
from labunc.wording import first_of

MOST_LISTED = 2  # samples; with more, each is a row and each analyte a column
LINE = 112  # characters that fit across such a table
EXPLAINED = ("below-loq", "no-decision")  # findings that the report puts in its own words
U = symbol("U")


@dataclass(frozen=True)
class Entry:
    budget: Budget
    parts: Sequence[Budget]  # the determinations, if it is a mean or total
    result: Result
    fixed: Fixed

    @property
    def analyte(self) -> PrintedName:
        return printed_name(self.budget)

    @property
    def title(self) -> str:
        return f"{self.analyte} in {self.budget.sample}"

    @property
    def findings(self) -> list[tuple[str, str]]:
        """Code and reason of each finding that needs a note."""
        accepted = [
            one for budget in (self.budget, *self.parts) for one in self.fixed.accepted(budget)
        ]
        found = [(one["code"], one["reason"]) for one in accepted if one["code"] not in EXPLAINED]
        return list(dict.fromkeys(found))

    @property
    def coverage(self) -> str:
        return "" if self.budget.below_loq else self.result.coverage_text


def section(entries: Sequence[Entry], several_samples: bool) -> Iterator[Block]:
    yield Heading("Results")
    if not entries:
        yield Paragraph("No result is reported.")
        return
    findings = dict.fromkeys(finding for entry in entries for finding in entry.findings)
    notes = {finding: _letter(number) for number, finding in enumerate(findings)}
    by_method: dict[int, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_method[entry.budget.version_id].append(entry)
    for members in by_method.values():
        yield _method(members)
        if len({one.budget.sample_id for one in members}) > MOST_LISTED:
            yield from _by_sample(members, notes)
        else:
            yield _by_result(members, notes, several_samples)
    yield from _explanations(entries)
    if notes:
        yield Heading("Notes on the results", level=2)
        yield Facts([(bold(letter), _note(*finding)) for finding, letter in notes.items()])


def _letter(number: int) -> str:
    """a to z, then aa: a figure beside a result would read as a power."""
    return (_letter(number // 26 - 1) if number >= 26 else "") + chr(ord("a") + number % 26)


def _note(code: str, reason: str) -> Text:
    said = meaning_of(code) or f"{finding_title(code)}."
    return [said, " The laboratory’s reason for reporting the result: ", Styled("italic", reason)]


def _method(entries: Sequence[Entry]) -> Paragraph:
    version = entries[0].budget.version
    about = [version.definition.measurand, version.definition.reference]
    lines: list[Text] = [
        ["Method: ", bold(str(version))],
        *(one and Styled("small", one) for one in about),
    ]
    return Paragraph(joined(lines, "\n"), leads=True)


def _marks(entry: Entry, notes: dict[tuple[str, str], str]) -> str:
    return ",".join(sorted(notes[finding] for finding in entry.findings))


def _by_result(entries: Sequence[Entry], notes: dict[tuple[str, str], str], named: bool) -> Table:
    marked = any(entry.findings for entry in entries)
    columns = [
        Column("Analyte", share=1),
        Column(["Result ± ", U], number=True),
        Column("", share=0.15),
        Column(["Coverage of ", U], share=2.3),
        *[Column("Notes")] * marked,
        Column("Tested on", number=True),
    ]
    rows, previous = [], None
    for entry in entries:
        budget = entry.budget
        if named and budget.sample_id != previous:
            rows.append(ReportRow([budget.sample.code], "group"))
        previous, coverage = budget.sample_id, entry.coverage or "below the limit of quantification"
        cells: list[Text] = [str(entry.analyte), bold(budget.reported), "", coverage]
        rows.append(ReportRow([*cells, *[_marks(entry, notes)] * marked, str(budget.run.date)]))
    return Table(columns, rows)


def _by_sample(entries: Sequence[Entry], notes: dict[tuple[str, str], str]) -> Iterator[Block]:
    """Set samples against analytes, in as many tables as the page's width takes."""
    counted = Counter(entry.coverage for entry in entries if entry.coverage)
    usual = counted.most_common(1)[0][0] if counted else ""
    units = {entry.budget.unit for entry in entries}
    unit = units.pop() if len(units) == 1 else ""
    cells = {(one.budget.sample.code, one.analyte): one for one in entries}
    samples = list(dict.fromkeys(code for code, _ in cells))
    analytes = list(dict.fromkeys(analyte for _, analyte in cells))

    def figures(entry: Entry) -> str:
        text = entry.budget.reported.removesuffix(f" {unit}")
        return text[1:-1] if text.startswith("(") and text.endswith(")") else text

    def cell(entry: Entry | None) -> Text:
        if entry is None:
            return NO_FIGURE
        own = entry.coverage not in ("", usual) and _short_coverage(entry.result)
        marks = _marks(entry, notes)
        text = [figures(entry).replace(" ", "\xa0"), marks and Styled("sup", f"\xa0{marks}")]
        return joined([text, Styled("small", own) if own else ""], "\n")

    widest = max(len(figures(one)) + len(_marks(one, notes)) for one in entries)
    fitting = max(1, (LINE - min(30, max(map(len, samples)))) // (max(widest, 12) + 2))
    across = ceil(len(analytes) / ceil(len(analytes) / fitting))
    said: list[Text] = ["Each cell is the result ± ", U, f" in {unit}" * (unit not in ("", "1"))]
    if usual:
        said += [f", with {usual}", " unless the cell gives another" * (len(counted) > 1)]
    said += [
        ".",
        f" A dash ({NO_FIGURE}) is no result." * (len(cells) < len(samples) * len(analytes)),
    ]
    yield Paragraph(said, leads=True)
    for start in range(0, len(analytes), across):
        shown = analytes[start : start + across]
        columns = [Column(_column_heading(name, unit), True, 1) for name in shown]
        rows = [
            ReportRow([bold(code), *(cell(cells.get((code, name))) for name in shown)])
            for code in samples
        ]
        first = Column("Sample", share=2.5 if max(map(len, samples)) > 30 else 0)
        # Few columns stay near their sample, so that the eye keeps its row.
        spare = [Column("", share=4 - len(shown))] * (len(shown) < 4 <= fitting)
        padded = [ReportRow([*row.cells, *[""] * len(spare)]) for row in rows]
        yield Table([first, *columns, *spare], padded, small=across > 5)


def _column_heading(analyte: PrintedName, unit: str) -> Text:
    below = (analyte.line and f"line {analyte.line}", unit)
    return joined([analyte.name, *(Styled("small", one) for one in below if one)], "\n")


def _short_coverage(result: Result) -> str:
    asked = result.document.coverage.probability
    covered = (
        f"{figure(100 * asked)} %"
        if asked
        else probability_text(probability_covered(result.k, result.dof))
    )
    return f"k = {figure(result.k, 3)}, {covered}"


def _explanations(entries: Sequence[Entry]) -> Iterator[Block]:
    said: list[Text] = []
    if any(entry.coverage for entry in entries):
        said += [
            [U, " is the expanded uncertainty of the measurement: the standard uncertainty times "],
            [
                "the coverage factor ",
                symbol("k"),
                ". The true value lies within the result\xa0±\xa0",
                U,
            ],
            " with the coverage probability that is stated. ",
        ]
    if any(entry.analyte.line for entry in entries):
        said.append("“Line” names the mass or wavelength at which an element was measured. ")
    if any(entry.budget.below_loq for entry in entries):
        said.append(
            "“<” marks a result below the limit of quantification (LOQ), which is the figure "
            "after it. It does not mean that the substance is absent. "
        )
    for kind, what in ((MEAN, "mean of several determinations"), (TOTAL, "total of several items")):
        named = [one.title for one in entries if combination_of(one.result.document) == kind]
        if named:
            every = len(named) == len(entries)
            which = "Each result" if every else f"For {first_of(named, 8)}, the result"
            said.append(f"{which} is the {what}. ")
    yield Paragraph(said, note=True)
