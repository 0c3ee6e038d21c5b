import subprocess
from datetime import UTC, datetime

import pytest
import typst

from budgets.exports.pdf import run_and_sample as collection
from budgets.exports.pdf import typesetting
from budgets.exports.pdf.blocks import Letterhead, Paragraph, Report
from budgets.exports.pdf.equation import formula
from budgets.exports.services import reports
from budgets.models import KeptReport
from budgets.review.services.amendments import amend_budgets, withdraw_results
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.runs import save_run
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.verification import verify
from labunc.errors import Conflict, Invalid
from labunc.operations import backups
from tests import PASSWORD
from tests.budgets import make_run, portion, result
from tests.budgets.exports import pages_of, text_of, unzipped
from tests.budgets.review import approve, approved_run, reweigh, submitted_run
from tests.tools import need


def report(user, budget):
    return reports.budget_report(user=user, budget=budget).content


def on_every_page(pdf, words):
    pages = pages_of(pdf)
    return bool(pages) and all(words in page for page in pages)


def typeset(*blocks):
    made = Report("Test", "Title", "T-1", "", datetime(2026, 1, 1, tzinfo=UTC), blocks)
    return typesetting.typeset(made, Letterhead())


def test_a_draft_is_marked_numbered_and_has_its_document_attached(analyst, tmp_path):
    budget = result(save_run(user=analyst, run=make_run(analyst), details={"simulated": True}))
    pdf = report(analyst, budget)
    pages = pages_of(pdf)
    for number, page in enumerate(pages, start=1):
        for words in ("DRAFT", "SIMULATED DATA", budget.digest, f"Page {number} of {len(pages)}"):
            assert words in page
    assert b"<pdfaid:part>3</pdfaid:part>" in pdf
    assert b"/Subtype/Image" not in pdf.replace(b" ", b"")
    assert not KeptReport.objects.exists()
    need("pdfdetach")
    (tmp_path / "report.pdf").write_bytes(pdf)
    subprocess.run(["pdfdetach", "-saveall", "report.pdf"], cwd=tmp_path, check=True)
    assert (tmp_path / f"budget-{budget.pk}.json").read_text("utf-8") == budget.document


def test_an_approved_report_names_who_signed_and_why_findings_were_accepted(analyst, qa):
    run = approved_run(analyst, qa, determinations=[portion(al=5.0)])
    for pdf in (report(qa, result(run)), reports.run_report(user=qa, run=run).content):
        text = text_of(pdf)
        assert "DRAFT" not in text
        for words in (
            f"Prepared by {analyst}",
            f"Approved by {qa}",
            result(run).reported,
            "Fit for the purpose",
        ):
            assert words in text


def test_the_letterhead_has_the_name_and_the_logo(analyst, qa):
    logo = typst.compile(b"#set page(width: 9cm, height: 1cm, fill: red)", format="png")
    update_laboratory(user=qa, name="Trace Laboratory", logo=("logo.png", logo))
    pdf = report(qa, result(make_run(analyst)))
    assert on_every_page(pdf, "Trace Laboratory")
    assert b"/Subtype/Image" in pdf.replace(b" ", b"")


def test_a_signed_report_has_the_letterhead_of_its_signature(analyst, qa):
    logo = typst.compile(b"#set page(width: 9cm, height: 1cm, fill: red)", format="png")
    unnamed = result(approved_run(analyst, qa, code="Before any name"))
    update_laboratory(user=qa, name="Old Laboratory", logo=("logo.png", logo))
    signed = result(approved_run(analyst, qa, version=unnamed.version))
    update_laboratory(user=qa, name="Middle Laboratory")
    update_laboratory(user=qa, name="New Laboratory", address="New Street", remove_logo=True)
    pdf = report(qa, signed)
    assert on_every_page(pdf, "Old Laboratory")
    assert "New Street" not in text_of(pdf)
    assert b"/Subtype/Image" in pdf.replace(b" ", b"")
    assert "Laboratory" not in text_of(report(qa, unnamed))


def test_many_documents_are_attached_as_one_archive(analyst, monkeypatch, tmp_path):
    monkeypatch.setattr(collection, "MOST_ATTACHED", 3)
    run = make_run(analyst)
    (tmp_path / "run.pdf").write_bytes(reports.run_report(user=analyst, run=run).content)
    subprocess.run([need("pdfdetach"), "-saveall", "run.pdf"], cwd=tmp_path, check=True)
    attached = unzipped((tmp_path / "documents.zip").read_bytes())
    assert attached == {f"budget-{b.pk}.json": b.document.encode() for b in run.budgets.all()}


def test_a_long_run_charts_its_extremes_and_a_longer_one_is_refused(analyst, monkeypatch):
    levels = {"Low": 200.0, "Middle": 400.0, "High": 600.0}
    run = make_run(analyst, determinations=[portion(n, al=x, cu=x) for n, x in levels.items()])
    monkeypatch.setattr(collection, "MOST_CHARTED", 5)
    results, sources = text_of(reports.run_report(user=analyst, run=run).content).split("Sources")
    assert [name for name in levels if name in results] == list(levels)
    assert [name for name in levels if name in sources] == ["Low", "High"]
    monkeypatch.setattr(reports, "MOST_REPORTED", 5)
    with pytest.raises(Invalid, match="as CSV"):
        reports.run_report(user=analyst, run=run)


def test_monte_carlo_stops_early_for_a_report_and_says_so(analyst):
    run = make_run(analyst, determinations=[portion(al=5.0)])  # Student's t with ν = 4 dominates
    text = text_of(report(analyst, result(run)))
    assert "Trials 1,000,000" in text
    assert "After 1,000,000 trials" in text or "The verdict on the first-order" in text


def test_self_approval_is_said(analyst, qa):
    update_laboratory(user=qa, name="Lab", allow_self_approval=True, reason="We are one.")
    run = submitted_run(qa, qa)
    approve(qa, run)
    assert "Self-approved" in text_of(report(analyst, result(run)))


def test_an_approved_report_stays_the_same_file(
    transactional_db, analyst, qa, monkeypatch, tmp_path
):
    run = approved_run(analyst, qa)

    def files():
        return [
            report(analyst, result(run)),
            reports.run_report(user=qa, run=run).content,
            reports.sample_report(user=qa, sample=result(run).sample).content,
            reports.method_report(user=qa, version=run.version).content,
        ]

    first = files()
    update_laboratory(user=qa, name="Another name")
    monkeypatch.setattr(typesetting, "__version__", "99.0")
    backups.write(tmp_path / "backup.zip")
    KeptReport.objects.all().delete()
    with backups.opened(tmp_path / "backup.zip") as backup:
        backups.restore(backup, "backup.zip")
    assert files() == first


def test_a_kept_report_that_was_changed_is_noticed(analyst, qa):
    budget = result(approved_run(analyst, qa))
    KeptReport.objects.update(content=report(qa, budget) + b" ")
    assert verify().problems == [f"Report B-{budget.pk} is not the file that was kept."]
    with pytest.raises(Conflict, match="not the file"):
        report(qa, budget)


def test_marks_follow_a_result_through_its_life(analyst, qa):
    run = approved_run(analyst, qa)
    first = result(run)
    assert "OUTDATED" not in text_of(report(qa, first))
    reweigh(analyst, run, 0.3)
    assert on_every_page(report(qa, first), "OUTDATED")
    amend_budgets(user=analyst, run=run, reason="Wrong mass.", budgets=[first.pk])
    assert on_every_page(reports.run_report(user=qa, run=run).content, "PARTLY DRAFT")
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    assert on_every_page(report(qa, first), "SUPERSEDED")
    withdraw_results(user=qa, run=run, reason="Mixed up.", password=PASSWORD)
    assert on_every_page(report(qa, result(run)), "WITHDRAWN")
    assert "Mixed up." in text_of(reports.run_report(user=qa, run=run).content)


def test_a_mean_lists_its_determinations(analyst):
    run = make_run(analyst, determinations=[portion(), portion(al=510.0), portion(al=495.0)])
    text = text_of(report(analyst, result(run)))
    for one in run.budgets.filter(analyte="Al"):
        assert one.statement in text


def test_no_figures_no_report(analyst):
    run = make_run(analyst, determinations=[portion(mass=None)])
    with pytest.raises(Conflict, match="no figures"):
        report(analyst, result(run))
    assert "no figures" in text_of(reports.run_report(user=analyst, run=run).content)


def test_names_are_never_markup_and_never_stop_a_report(analyst, qa):
    name = '#panic("x") $a$ *b* <c> \\ ]"'
    odd = "Жд 中 ไทย אב \U000e0100 \U00013000"
    update_laboratory(user=qa, name=name, address=odd)
    run = make_run(
        analyst,
        code=odd,
        determinations=[portion(name), portion(odd)],
        labels={"w": odd},
        steps=[name, odd],
    )
    assert f"Al in {name}" in text_of(report(qa, result(run, name)))
    assert "Жд" in text_of(report(qa, result(run, odd)))
    assert name in text_of(reports.run_report(user=qa, run=run).content)
    assert name in text_of(reports.method_report(user=qa, version=run.version).content)


@pytest.mark.parametrize("character", ["\x00", "\x1b", "\x7f", "\u202e", "\ud800", "\U0010ffff"])
def test_what_cannot_be_shown_is_named(character):
    text = text_of(typeset(Paragraph(f"a{character}b \\u0001")))
    assert f"a[U+{ord(character):04X}]b \\u0001" in text
    assert "Unicode code points" in text


def test_ordinary_text_needs_no_code_points():
    assert "code points" not in text_of(typeset(Paragraph("µ ν ± ∞ 10⁻⁷ Łódź\r\n\tTănase")))


def test_a_word_wider_than_the_page_is_broken_not_clipped():
    assert text_of(typeset(Paragraph("W" * 300))).count("W") == 300


@pytest.mark.parametrize(
    "equation",
    [
        "y = -(a - b)^-2 / sqrt(abs(c)) * log10(exp(1.5e-3 * γ0)) + ln(pi * x_ไทย)",
        "y = " + " + ".join(f"x{n}" for n in range(40)),
        "y = " + " * ".join(f"x{n}" for n in range(40)),
        *("y = " + "(1 + " * depth + "x" + ")" * depth for depth in (9, 45)),
        *("y = " + "sqrt(" * depth + "x" + ")" * depth for depth in (17, 45)),
    ],
)
def test_any_equation_is_typeset(equation):
    assert "=" in text_of(typeset(formula(equation)))
