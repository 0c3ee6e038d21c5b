"""The empty workbook that a laboratory fills with its register."""

from io import BytesIO

import xlsxwriter

from instruments.kinds import ItemKind
from instruments.spreadsheet.columns import columns_of

GUIDE_SHEET = "Read me"
GUIDE = (
    "Fill the sheet of each kind, one row to a certificate. Leave empty what you do not know.",
    "Every item needs a code, a name, an issuer, and the day from which its figures are valid.",
    "Glassware: give the tolerance, or the tolerance class A, or else the certificate's U and k.",
    "Balance: give repeatability, linearity and drift; or loads with their u; or check weighings.",
    "Or give a balance's U = a + b·R as its certificate prints it: a with its unit, b, and k.",
    "Reference material: ± is U if you give k, an interval if you give a confidence, else a limit.",
    "Further analytes, loads or check weighings go in the rows below, with the code left empty.",
    "A later certificate is a row with the same code and another 'Valid from'.",
    "Scans are added afterwards, on each certificate's page.",
)
OFFERED_ROWS = 500


def template_workbook() -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e6f1f5"})
        # As text, a code such as 007 or 1-2 is not turned into a number or a date.
        formats = {"text": "@", "yes": "@", "date": "yyyy-mm-dd", "number": "General"}
        guide = book.add_worksheet(GUIDE_SHEET)
        guide.write_column(0, 0, GUIDE)
        guide.set_column(0, 0, 100)
        for kind in ItemKind:
            sheet = book.add_worksheet(kind.label)
            sheet.freeze_panes(1, 1)
            for index, column in enumerate(columns_of(kind)):
                cells = book.add_format({"num_format": formats[column.reads]})
                sheet.set_column(index, index, max(len(column.heading) + 2, 12), cells)
                sheet.write_string(0, index, column.heading, bold)
                rule = {"validate": "any", "input_message": column.help}
                if column.figure and column.figure.choices:
                    labels = [label for _, label in column.figure.choices]
                    sheet.data_validation(
                        1, index, OFFERED_ROWS, index, rule | {"validate": "list", "source": labels}
                    )
                elif column.help:
                    sheet.data_validation(1, index, OFFERED_ROWS, index, rule)
    return file.getvalue()
