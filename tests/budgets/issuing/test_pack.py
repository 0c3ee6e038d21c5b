import csv
import io

import pytest

from budgets.exports.pack import contents, layout
from budgets.exports.pack.command import check_pack
from budgets.exports.services import packs
from budgets.issuing.services.reports import issued_file
from budgets.models import Budget, IssuedReport
from budgets.review.services.amendments import amend_budgets, withdraw_results
from budgets.review.services.approval import submit_budgets
from labunc.accounts.services.signing_key import private_key
from labunc.cli import main
from labunc.errors import Conflict
from tests import PASSWORD
from tests.budgets import portion
from tests.budgets.exports import unzipped, zipped
from tests.budgets.issuing import issue, ready_run
from tests.budgets.review import approve, reweigh


def pack_of(user, report):
    return packs.report_pack(user=user, report=report).content


def problems(pack):
    return " ".join(check_pack(io.BytesIO(pack)).problems)


def budgets_in(pack):
    rows = csv.DictReader(io.StringIO(unzipped(pack)[layout.RESULTS].decode("utf-8-sig")))
    return {int(row["budget"]) for row in rows}


def test_a_pack_holds_the_file_and_the_revisions_that_it_printed(analyst, qa, auditor, client):
    run = ready_run(analyst, qa, determinations=[portion("A"), portion("A"), portion("B")])
    first = issue(qa)
    printed = set(Budget.objects.filter(sample__code="A").values_list("pk", flat=True))
    assert len(printed) > first.results.count()  # the means come with their determinations
    reweigh(analyst, run, 0.3)
    amend_budgets(user=analyst, run=run, reason="Wrong mass.")
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    second = issue(qa, replaces=first, reason="The mass was misread.")

    client.force_login(auditor)
    address = f"/reports/{first.pk}/pack.zip"
    assert address in client.get(first.get_absolute_url()).text
    old, new = client.get(address).content, pack_of(auditor, second)
    assert budgets_in(old) == printed
    newest = Budget.objects.filter(sample__code="A", latest=True)
    assert budgets_in(new) == {one.pk for one in newest} != printed
    for pack, report in ((old, first), (new, second)):
        assert unzipped(pack)[f"issued/{report}.pdf"] == issued_file(user=qa, report=report).content
        assert "records/instruments.certificate.json" in unzipped(pack)
        assert problems(pack) == ""


def test_a_changed_pdf_fails_even_under_a_new_signature(analyst, qa, tmp_path, capsys):
    ready_run(analyst, qa)
    report = issue(qa)
    files, name = unzipped(pack_of(qa, report)), f"issued/{report}.pdf"
    changed = files | {name: files[name] + b" "}
    for content, code in ((files, 0), (changed, 1)):
        (tmp_path / "pack.zip").write_bytes(zipped(content))
        assert main(["verify", str(tmp_path / "pack.zip")]) == code
        assert name in "".join(capsys.readouterr())

    def signed_anew(*without):
        left_out = (layout.MANIFEST, layout.SIGNATURE, layout.PUBLIC_KEY, *without)
        return contents.zipped([x for x in changed.items() if x[0] not in left_out], private_key())

    assert f"{name} is not the file that the audit trail records" in problems(signed_anew())
    assert f"{name} is in the audit trail, but is missing" in problems(signed_anew(name))

    IssuedReport.objects.update(content=changed[name])
    with pytest.raises(Conflict, match="not the file"):
        pack_of(qa, IssuedReport.objects.get())


def test_a_pack_that_lacks_a_printed_result_fails(analyst, qa, monkeypatch):
    ready_run(analyst, qa)
    report = issue(qa)
    monkeypatch.setattr(packs, "printed_in", lambda report: Budget.objects.none())
    assert f"prints budget {report.results.first().pk}" in problems(pack_of(qa, report))


def test_a_report_that_takes_every_result_back_has_a_pack(analyst, qa):
    run = ready_run(analyst, qa)
    first = issue(qa)
    ids = [one.pk for one in first.results.all()]
    withdraw_results(user=qa, run=run, budgets=ids, reason="Samples mixed up.", password=PASSWORD)
    second = issue(qa, replaces=first, reason="Samples mixed up.", incomplete=True)
    assert budgets_in(pack_of(qa, second)) == set()
    assert problems(pack_of(qa, second)) == problems(pack_of(qa, first)) == ""
