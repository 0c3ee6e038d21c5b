"""Shimadzu LabSolutions' quantitative results: a block per compound, under "ID#" and "Name"."""

from collections.abc import Sequence

from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import key
from budgets.importers.peak_columns import Headings, InjectionColumns, PeakColumns
from budgets.importers.peaks import Peaks, blocks, leading, table_rows
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        peaks = Peaks("Shimadzu LabSolutions", sheet)
        starts = [row for row in range(len(sheet.rows)) if _is_start(sheet, row)]
        compounds: set[str] = set()
        for start, rows in blocks(starts, sheet):
            label, *name = leading(sheet, rows[0]) if len(rows) > 1 else [""]
            if key(label) != "name":
                peaks.builder.skip(sheet.place(start), "No compound's name follows it.")
                continue
            compound = ",".join(name)  # a comma in it splits it in a CSV file
            if not compound or compound in compounds:  # such as one compound on two detectors
                compound = f"{compound} (ID {leading(sheet, start)[1]})".strip()
            compounds.add(compound)
            header = next(
                (row for row in rows[1:] if _names(Headings.of_row(sheet, row)).names), rows[1]
            )
            _read_block(peaks, compound, header, [row for row in rows if row > header])
        if peaks.builder.rows:
            return peaks.finish()
    return None


def _is_start(sheet: Sheet, row: int) -> bool:
    cells = leading(sheet, row)
    return len(cells) > 1 and cells[0].casefold() == "id#" and cells[1].isdecimal()


def _names(headings: Headings) -> InjectionColumns:
    return InjectionColumns.under(headings, "samplename", "sampleid", "datafilename")


def _read_block(peaks: Peaks, compound: str, header: int, rows: list[int]) -> None:
    sheet, headings = peaks.sheet, Headings.of_row(peaks.sheet, header)
    named, columns = _names(headings), PeakColumns.under(headings)
    if not named.names or not columns.has_results:
        raise Invalid(
            f'{sheet.place(header)}: the table of "{compound}" needs "Sample Name" or "Data '
            'Filename", and "Area" or "Conc.". Export it again with these.',
            sheet.place(header),
        )
    rows = table_rows(peaks, header, rows, named)
    for row in rows:
        file = sheet.text(row, headings.find("datafilename"))
        peaks.take(peaks.injection(row, named, compound, file), compound, row, columns)
    skip_unread(peaks.builder, sheet, sheet.texts(header), rows, named.read | columns.read)
