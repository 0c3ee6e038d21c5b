"""Dates, dilutions, internal standards and kinds of solutions, which nobody should retype."""

import datetime as dt

import pytest

from budgets.importers import Kind, Purpose, read_export
from labunc.errors import Invalid
from tests.importers.real import read_real
from tests.importers.simulated import as_csv, content_of, read, solution


@pytest.mark.parametrize(
    ("dates", "day"),
    [
        (["2025-04-03 23:58", "2025-04-04 00:02"], dt.date(2025, 4, 3)),
        (["12/04/2025", "13/04/2025"], dt.date(2025, 4, 12)),
        (["04/12/2025", "04/13/2025"], dt.date(2025, 4, 12)),
        (["03/04/2025 1:05 PM", "03/04/2025 1:09 PM"], None),
        (["2025-01-03", "2025-04-03"], None),
        (["", "-"], None),
    ],
)
def test_the_date_is_never_guessed(dates, day):
    rows = [("Name", "Date", "Cu (cps)"), *(("Water", date, 5) for date in dates)]
    assert read_export(as_csv(rows)).date == day


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("agilent-icp-expert/al-cu-replicates.xlsx", dt.date(2021, 11, 25)),
        ("agilent-masshunter/msms-cps-only.xlsx", dt.date(2017, 10, 11)),
        ("perkinelmer-elan/sediment-pb-short-report.csv", dt.date(2015, 11, 30)),
        ("perkinelmer-syngistix/nexion350x-rock-digests.xlsx", dt.date(2019, 9, 13)),
        ("perkinelmer-winlab/biomass-run1.csv", None),  # 7/2/2021
    ],
)
def test_dates_of_real_exports(name, day):
    assert read_real(name).date == day


def diluted(calcium, copper):
    table = f"Name,Analyte,Dilution,Concentration\nA,Ca,{calcium},120\nA,Cu,{copper},6\n"
    return read_export(table.encode())


@pytest.mark.parametrize(
    ("factors", "shared", "measured"),
    [((20, 1), None, [6, 6]), (("", 2), None, [120, 3]), ((2, 2), 2, [60, 3])],
)
def test_each_row_has_its_own_dilution(factors, shared, measured):
    (water,) = diluted(*factors).solutions
    assert [r.dilution or "" for r in water.readings.values()] == list(factors)
    assert (water.dilution, [r.measured for r in water.readings.values()]) == (shared, measured)


def test_a_dilution_in_the_first_row_alone_serves_all_with_a_warning():
    export = diluted(2, "")
    assert export.solutions[0].dilution == 2
    assert "first row only" in export.warnings[-1]


def test_replicates_cannot_differ_in_dilution():
    with pytest.raises(Invalid, match=r"Row 3.*factors 1 and 10"):
        read_export(b"Name,Replicate,Dilution,Cu (cps)\nA,1,1,500\nA,2,10,50\n")


def test_a_recovery_is_not_divided_by_the_dilution():
    water = solution(read("qtegra-table.csv"), "Water 1")
    (internal,) = (r for r in water.readings.values() if r.unit == "%")
    assert (water.dilution, internal.recovery_percent) == (10, internal.concentration)


def test_masshunter_gives_recoveries():
    content = (
        b"Sample,,63 Cu [ He ],103 Rh ( ISTD ) [ He ]\n"
        b"Sample Name,Total Dil.,Conc. [ ppb ],ISTD Recovery %\nWater,10,125,64.5\n"
    )
    readings = read_export(content).solutions[0].readings.values()
    assert [reading.recovery_percent for reading in readings] == [None, 64.5]


def test_icp_expert_names_each_internal_standard():
    content = (
        b"Solution Label,Element,Intensity,Internal Standard\n"
        b"Water,Cu 327.395,500,Y 371.029\nWater,Zn 213.857,40,-\nWater,Y 371.029,9000,-\n"
    )
    assert [
        (a.internal_standard, a.is_internal_standard) for a in read_export(content).analytes
    ] == [
        ("Y 371.029", False),
        ("", False),
        ("", True),
    ]


NAMES = {
    (Kind.CONTROL, Purpose.CALIBRATION_CHECK): "ICV; CCV 2; CCV-50ppb; Standard check; Check std 5",
    (Kind.CONTROL, Purpose.SPIKED_BLANK): "LFB; LCS 2; LCSD; Blank spike",
    (Kind.CONTROL, Purpose.SPIKED_SAMPLE): "LFM; MS; MSD; Well 3 MS; Well 3-MSD; Well 3 + spike",
    (Kind.CONTROL, Purpose.REFERENCE_MATERIAL): "CRM 1; SRM1643f; NIST SRM 1640a",
    (Kind.CONTROL, None): "QC; QC_High_1; LQC; Check 2",
    (Kind.CHECK_BLANK, Purpose.INSTRUMENT_BLANK): "ICB; CCB3",
    (Kind.CHECK_BLANK, Purpose.METHOD_BLANK): "LRB; MB 1; Method blank 2; Reagent Blk",
    (Kind.STANDARD, None): "CalF; STD0.05; Standard Cu 5 ppm; Calibrator low; 10 ppb",
    (Kind.RINSE, None): "Rinse; wash 2; Acid rinse",
    (Kind.SAMPLE, None): "Sauvignon blanc; Standard Oil 3; Control plot 3; Check dam; Car wash; "
    "MS-4; MB-2041; CV-12; Jackson MS; Cal Poly pond; Calcite; Spike Island; Well 3; "
    "Calf 2; Rinse water 3; Filter wash",
}


@pytest.mark.parametrize("meaning", NAMES)
def test_names(meaning):
    names = NAMES[meaning].split("; ")
    rows = [("Name", "Cu (cps)"), ("Well 3", 1), *((name, 1) for name in names)]
    found = {s.name: (s.kind, s.purpose) for s in read_export(as_csv(rows)).solutions[1:]}
    assert found == dict.fromkeys(names, meaning)


def test_a_spike_names_its_sample():
    export = read_export(b"Name,Kind,Cu (cps)\nWell 3,sample,1\nWell 3 MS,LFM,2\n")
    assert export.solutions[1].spike_of == "Well 3"
    typed = read_export(b"Name,Kind,Cu (cps)\nWell 3,sample,1\nWell 3 MS,sample,2\n")
    assert typed.solutions[1].kind is Kind.SAMPLE


@pytest.mark.parametrize(
    ("name", "kind"),
    [("CCV 2", Kind.CONTROL), ("Method Blank", Kind.CHECK_BLANK), ("Control 1", Kind.SAMPLE)],
)
def test_only_a_plain_name_overrules_an_instruments_default_type(name, kind):
    export = read_export(content_of("masshunter.csv").replace(b"Water 1", name.encode()))
    assert solution(export, name).kind is kind
    typed = read_export(f"Name,Kind,Cu (cps)\n{name},sample,1\n".encode())
    assert typed.solutions[0].kind is Kind.SAMPLE
