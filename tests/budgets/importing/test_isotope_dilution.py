"""Isotope dilution from files: the study's entries, written as files, give its budgets."""

import pytest

from budgets.demo import isotope_dilution
from budgets.demo.study_setup import StudySetup
from budgets.domain.entries import split_key
from budgets.domain.method_templates import templates
from budgets.importers import UnknownLayout, read_export
from budgets.importers.layouts.plain import template_csv
from budgets.importing.services import imports
from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from labunc.errors import Invalid
from tests.budgets.importing import imported, previewed
from tests.budgets.importing.isotope_files import MASSES, RATIOS, as_elan, as_table
from tests.budgets.importing.test_pages import submit, upload
from tests.cases import export
from tests.importers.simulated import as_csv
from tests.instruments import DAY

COPPER = template_csv("ratios")


@pytest.fixture
def study(analyst):
    return isotope_dilution.enter(StudySetup(analyst, "Simulated"), determinations=2)


@pytest.fixture
def run(analyst):
    content = templates()["isotope_dilution"].content
    version = create_method(user=analyst, name="IDMS", content=content)
    return create_run(user=analyst, version=version, code="R-1", date=DAY)


def set_up_as(study, user, *fields, determinations=None):
    """A run with the study's balances and certificates, and no readings."""
    run = create_run(user=user, version=study.version, code="Again", date=study.date, like=study)
    fields += ("stated_percent", "reference")
    entries = {k: v for k, v in study.entries.items() if split_key(k)[1] in fields}
    return save_run(user=user, run=run, entries=entries, determinations=determinations)


def figures(run):
    found = {(b.analyte, b.determination): (b.value, b.u, b.U) for b in run.budgets.all()}
    assert len(found) == 8 * 3
    return [figure for key in sorted(found) for figure in found[key]]


def test_the_study_as_a_plain_table(analyst, study):
    run = set_up_as(study, analyst)
    (question,) = previewed(analyst, run, as_table(study)).plan.problems
    assert "Which isotopes make the ratios of Pb?" in question
    lead = zip(RATIOS, MASSES["Pb"][1:], strict=True)
    answers = {f"ratio.isotopes.{ratio}.Pb": f"Pb {mass}/206" for ratio, mass in lead}
    run = imported(analyst, run, as_table(study), answers)
    assert figures(run) == pytest.approx(figures(study), rel=1e-12)

    # The next file raises no question, and needs no run to be dropped on.
    again = imports.run_from_export(user=analyst, file=("next.csv", as_table(study)))
    assert again.determinations.first().entries == study.determinations.first().entries


def test_the_study_as_an_elan_report(analyst, study):
    weighed = [
        DeterminationRow(one.sample.code, {k: v for k, v in one.entries.items() if "@" not in k})
        for one in study.determinations.all()
    ]
    run = set_up_as(study, analyst, "mass", "value", "ratio", determinations=weighed)
    plan = previewed(analyst, run, as_elan(study)).plan
    assert [text.split()[:2] for text in plan.problems] == [["Which", "isotopes"], ["The", "file"]]
    answers = {
        f"ratio.isotopes.{ratio}.{element}": f"{element} {over} / {element} {under}"
        for element, (under, *others) in MASSES.items()
        for ratio, over in zip(RATIOS, others, strict=False)
    }
    unknown = (row for row in plan.rows if not row.role)
    answers |= {f"row.{r.index}.role": f"mass_bias {r.source.name.split()[0]}" for r in unknown}
    run = imported(analyst, run, as_elan(study), answers)
    assert figures(run) == pytest.approx(figures(study), rel=1e-8)


def test_a_real_report_is_asked_about_and_its_failed_reading_is_found(analyst, run):
    file = export("perkinelmer-elan/sediment-pb-short-report.csv").read_bytes()
    plan = previewed(analyst, run, file).plan
    assert {row.source.name for row in plan.rows if row.role} == {"1% HNO3"}
    answers = {
        "ratio.isotopes.reference.Pb": "Pb 208 / Pb 206",
        "ratio.certified.reference.Pb": 2.1681,  # NIST SRM 981
        "row.1.role": "mass_bias",
    }
    assert '"SRM981_QC" (Row 57) has a reading that is not above the blank' in " ".join(
        previewed(analyst, run, file, answers).plan.problems
    )
    plan = previewed(analyst, run, file, answers | {"row.1.left_out": "Late uptake"}).plan
    (measured,) = (f for f in plan.figures if (f.symbol.name, f.field) == ("K_b", "measured"))
    standards = [row.source.readings for row in plan.rows[2:] if row.source.name == "SRM981_QC"]
    of_means = [one["Pb 208"].signal / one["Pb 206"].signal for one in standards]
    assert measured.value == pytest.approx(of_means, rel=5e-4)


def test_the_template_goes_through_the_pages(client, analyst, run):
    client.force_login(analyst)
    page = upload(client, run, COPPER)
    page = submit(client, page, edit=("rows", {5: {"mass": "-1"}}))
    assert "greater than zero" in page.text
    page = submit(client, page, edit=("rows", {5: {"mass": "0,2015"}}))
    assert "run.csv is imported" in page.text
    run.refresh_from_db()
    assert run.entries["K_b.measured@Cu"] == pytest.approx([6.6092 / 3, 6.6165 / 3])
    assert (run.entries["R_s.value@Cu"], run.entries["M_s2.mass"]) == (0.0031, 0.9987)
    assert "K_s.measured@Cu" not in run.entries
    assert run.determinations.get().entries == {
        "M_x.mass": 0.2015,
        "M_s.mass": 1.0042,
        "R_b.a@Cu": [0.9912, 0.9931, 0.9904],
        "R_x.a@Cu": [2.2027, 2.2061, 2.2039],
    }


def test_a_table_alone_gets_the_method_from_its_template(analyst):
    run = imports.run_from_export(user=analyst, file=("ratios.csv", COPPER))
    assert run.version.definition.equation == templates()["isotope_dilution"].content["equation"]
    assert run.entries["R_z.a@Cu"] == [2.2040, 2.2018, 2.2055]


@pytest.mark.parametrize(
    ("answers", "doubt"),
    [
        ({"ratio.certified.reference.Cu": 1 / 2.2436}, "right way round"),
        ({"row.4.role": "sample_blend", "row.5.role": "sample"}, "does not lie above"),
        ({"row.4.sample": "Another"}, "only a blend"),
    ],
)
def test_likely_slips_have_to_be_confirmed(analyst, run, answers, doubt):
    assert not previewed(analyst, run, COPPER).plan.doubts
    assert doubt in " ".join(previewed(analyst, run, COPPER, answers).plan.doubts)


def test_a_third_reading_or_another_mass_is_no_aliquot(analyst, run):
    def again(mass):
        return f"Y,sample blend,Example,1,{mass},1.0042,Cu 63/65,,0.99,0.98,0.99\r\n".encode()

    with pytest.raises(Invalid, match="is read 3 times"):
        imported(analyst, run, COPPER + again(0.2013) * 2)
    with pytest.raises(Invalid, match="have different masses"):
        imported(analyst, run, COPPER + again(0.21))


def test_an_unspiked_sample_that_serves_two_blends_is_one_error(analyst, study):
    content = templates()["isotope_dilution"].content
    version = create_method(user=analyst, name="IDMS", content=content)
    run = create_run(user=analyst, version=version, code="R-1", date=study.date, like=study)
    entries = {"R_s.stated_percent": 1, "R_s.reference": "Simulated"}
    second = "Y,sample blend,Example,2,0.2,1,Cu 63/65,,0.991,0.988,0.99\r\n"
    run = save_run(user=analyst, run=run, entries=entries)
    weighed = (COPPER.decode() + second).splitlines()
    rows = [f"{weighed[0]},Wet (g),Dry (mg)", *(f"{row},2,1990" for row in weighed[1:])]
    run = imported(analyst, run, "\n".join(rows).encode())
    singles = [one.evaluate().document for one in run.budgets.filter(determination__gt=0)]
    keys = [{i.name: i.components[0].shared for i in d.inputs if i.components} for d in singles]
    assert keys[0]["R_x"] == keys[1]["R_x"] is not None
    assert keys[0]["R_b"] is None


def test_a_column_to_a_ratio_and_a_row_to_a_reading():
    rows = [("Name", "Kind", "208Pb/206Pb", "Pb207/Pb206")]
    rows += [("A", "blend", 2.1, 0.9), ("A", "blend", 2.2, 0.8), ("B", "blend", 2.0, "")]
    first, second = read_export(as_csv(rows)).solutions
    assert {name: r.signal_replicates for name, r in first.readings.items()} == {
        "Pb 208/206": (2.1, 2.2),
        "Pb 207/206": (0.9, 0.8),
    }
    assert list(second.readings) == ["Pb 208/206"]


def test_what_a_table_leaves_open_is_refused():
    with pytest.raises(Invalid, match=r"with \(g\) or \(mg\)"):
        read_export(COPPER.replace(b"Mass (g)", b"Mass"))
    with pytest.raises(Invalid, match='Row 2: "63/65" does not name a ratio'):
        read_export(COPPER.replace(b"Cu 63/65", b"63/65", 1))
    with pytest.raises(UnknownLayout):
        read_export(as_csv([("Name", "Analyte", "Ratio"), ("A", "Caffeine", 0.4)]))
