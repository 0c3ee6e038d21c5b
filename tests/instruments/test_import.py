from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from instruments import services
from instruments.models import Certificate, Item
from instruments.spreadsheet.reading import read_register
from labunc.accounts import verification
from labunc.accounts.models import AuditEvent
from labunc.errors import Invalid
from labunc.tables import read_sheets

SAMPLE = (Path(__file__).parent / "register.csv").read_text(encoding="utf-8")
GLASS = "Code;Name;Issuer;Valid from;Type;Nominal volume (mL);Tolerance\n"


def imported(user, text):
    content = text.encode() if isinstance(text, str) else text
    return services.import_entries(user=user, entries=read_register(content).entries)


def figures(code):
    return [c.figures for c in Certificate.objects.filter(item__code=code).order_by("valid_from")]


def test_every_kind_is_imported_from_one_table(analyst):
    imported(analyst, SAMPLE)
    assert dict(Item.objects.values_list("code", "kind")) == {
        "F-50": "glassware",
        "F-1000": "glassware",
        "B-1": "balance",
        "RM-1": "reference_material",
        "ICP-1": "analyser",
    }
    assert Item.objects.get(is_set=True).make == "Müller"
    assert [each["tolerance_mL"] for each in figures("F-1000")] == [0.4, 0.35]
    loads = [{"below_g": 3, "u_mg": 0.02}, {"below_g": 210, "u_mg": 0.3}]
    assert figures("B-1") == [{"capacity_g": 210, "loads": loads}]
    assert figures("RM-1")[0]["values"] == [
        {"analyte": "Al", "value": 1000.5, "plus_minus": 3, "unit": "µg/mL", "k": 2},
        {"analyte": "Mg", "value": 9.9, "plus_minus": 0.5, "unit": "mg/L"},
    ]


def test_an_import_agrees_with_its_audit_trail(analyst):
    imported(analyst, SAMPLE)
    assert not verification.check_records().problems
    assert AuditEvent.objects.filter(action="imported").count() == 5 + 6


def test_the_same_file_again_adds_nothing_and_never_overwrites(analyst):
    imported(analyst, SAMPLE)
    assert not any(planned.new_certificate for planned in imported(analyst, SAMPLE))
    with pytest.raises(Invalid, match="reads otherwise"):
        imported(analyst, SAMPLE.replace("0.06", "0.08"))
    with pytest.raises(Invalid, match="already known"):
        imported(analyst, SAMPLE.replace("Large flask", "Pipette"))
    assert Certificate.objects.count() == 6


def test_a_file_as_a_german_spreadsheet_saves_it(analyst):
    text = (
        "Inventar 2025\n\n" + GLASS.upper() + "K-1;Meßkolben;Labor;13.01.2025;flask;50 mL;±0,06\n"
    )
    imported(analyst, text.encode("cp1252"))
    certificate = Certificate.objects.get()
    assert (certificate.item.name, certificate.valid_from) == ("Meßkolben", date(2025, 1, 13))
    assert certificate.figures["tolerance_mL"] == 0.06


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("F-2;Flask;Maker;2025-01-01;flask;50;60", 'Row 3, "Tolerance": This is over half'),
        ("F-2;Flask;;2025-01-01;flask;50;0,06", 'Row 3, "Issuer"'),
        ("F-2;Flask;Maker;;flask;50;0,06", 'Row 3, "Valid from"'),
        ("F-2;Flask;Maker;2025-01-01;flask;fifty;0,06", "Row 3, column F"),
        (";Another flask;Maker;2025-01-01;flask;50;0,06", "needs its own code"),
    ],
)
def test_one_bad_row_stops_all_and_is_named(analyst, row, said):
    with pytest.raises(Invalid, match=said):
        imported(analyst, f"{GLASS}F-1;Flask;Maker;2025-01-01;flask;50;0,06\n{row}")
    assert not Item.objects.exists()


def test_a_column_in_another_unit_is_not_read_as_ours():
    text = GLASS.replace("Tolerance", "Tolerance (µL)") + "P;Pipette;M;2025-01-01;pipette;50;6"
    reading = read_register(text.encode())
    assert "tolerance_mL" not in reading.entries[0].certificate["figures"]
    assert "Tolerance (µL)" in reading.skipped[0]


def test_the_template_can_be_filled_and_read(analyst, client):
    client.force_login(analyst)
    sheets = read_sheets(client.get("/register/import/template.xlsx").content)
    cells = {"Name": "Item", "Issuer": "Maker", "Valid from": "2025-01-13", "Type": "Burette"}
    cells |= {
        "Nominal volume (mL)": 25,
        "Expanded uncertainty U (mL)": 0.02,
        "Coverage factor k": 2,
    }
    cells |= {"Capacity (g)": 220, "Linearity ± (mg)": 0.2, "Value": 0.9999, "±": 0.0001}
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for sheet in sheets:
            filled = book.add_worksheet(sheet.name)
            filled.write_row(0, 0, sheet.texts(0))
            filled.write_row(1, 0, [(cells | {"Code": sheet.name}).get(h) for h in sheet.texts(0)])
    assert not read_register(file.getvalue()).skipped
    imported(analyst, file.getvalue())
    assert Item.objects.count() == 4
    assert figures("Balance") == [{"capacity_g": 220, "linearity_mg": 0.2}]


def test_the_page_asks_then_previews_then_imports(analyst, client):
    client.force_login(analyst)
    upload = SimpleUploadedFile("r.csv", f"{GLASS}F-1;Flask;M;03/04/25;flask;50;0,06".encode())
    asked = client.post("/register/import/", {"file": upload})
    assert "3 April 2025" in asked.text
    shown = client.post(
        "/register/import/", asked.context["form"].carried() | {"dates": "day-first"}
    )
    assert "2025-04-03" in shown.text
    assert not Item.objects.exists()
    client.post("/register/import/", shown.context["form"].carried() | {"confirmed": ""})
    assert Certificate.objects.get().valid_from == date(2025, 4, 3)


def test_a_sheet_gives_a_tolerance_class_and_a_balances_line(analyst):
    imported(
        analyst,
        b"Code;Name;Issuer;Valid from;Kind;Type;Nominal volume;Tolerance class;Capacity;"
        b"Constant a;Unit of a;Slope b;Coverage factor of U\n"
        b"F-1;Flask;M;2025-01-13;Glassware;flask;50;a;;;;;\n"
        b"B-1;Balance;M;2025-01-13;Balance;;;;220;0,24;mg;1,15E-05;2",
    )
    assert figures("F-1")[0]["tolerance_mL"] == 0.06
    line = {"expanded_a": 0.24, "expanded_a_unit": "mg", "expanded_b": 1.15e-5, "k": 2}
    assert figures("B-1") == [{"capacity_g": 220} | line]
