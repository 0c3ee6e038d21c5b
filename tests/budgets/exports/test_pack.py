import hashlib
import io
import json
import re
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest

from budgets.exports.pack import layout
from budgets.exports.pack.command import check_pack, main
from budgets.exports.services import jobs, packs
from budgets.results.csv_columns import RESULT_COLUMNS
from budgets.review.services.amendments import withdraw_results
from budgets.runs.services.runs import save_run
from labunc.accounts.attachments import store
from labunc.errors import Conflict, Invalid
from tests import PASSWORD
from tests.budgets import make_run, portion, result
from tests.budgets.exports import rows_in, unzipped, zipped
from tests.budgets.review import approved_run, reweigh
from tests.instruments import DAY

FORMAT_1 = Path(__file__).with_name("pack-format-1.zip")
FILES = unzipped(FORMAT_1.read_bytes())


def problems(files):
    return "\n".join(check_pack(io.BytesIO(zipped(files))).problems)


def with_new_manifest(files):
    listed = {name: file for name, file in files.items() if name != layout.MANIFEST}
    lines = (f"{hashlib.sha256(file).hexdigest()}  {name}\n" for name, file in listed.items())
    return listed | {layout.MANIFEST: "".join(lines).encode()}


def with_a_digit_changed(content, after=b""):
    at = re.compile(rb"[1-8]").search(content, content.index(after) + len(after)).start()
    return content[:at] + bytes([content[at] + 1]) + content[at + 1 :]


def named(start):
    return next(name for name in FILES if name.startswith(start))


@pytest.fixture
def few_reports(monkeypatch):
    monkeypatch.setattr(packs, "MOST_PACKED_REPORTS", 0)


def test_a_runs_pack_holds_all_that_stands_behind_it(analyst, qa, auditor, few_reports):
    run = approved_run(analyst, qa, determinations=[portion(), portion(al=510.0), portion("=B")])
    save_run(user=analyst, run=run, file=store(user=analyst, name="a:b.csv", content=b"1,2"))
    withdraw_results(
        user=qa, run=run, reason="Mixed up", password=PASSWORD, budgets=[result(run).pk]
    )
    files = unzipped(packs.run_pack(user=auditor, run=run).content)
    assert problems(files) == ""
    assert files[f"files/{run.files.get().pk}/a_b.csv"] == b"1,2"
    assert len(json.loads(files["records/instruments.certificate.json"])) == 3
    assert len(json.loads(files["records/budgets.signature.json"])) == 3  # with the withdrawal
    assert {int(row["budget"]) for row in rows_in(files["results.csv"])} == {
        budget.pk for budget in run.budgets.all()
    }
    for budget in run.budgets.computed():
        assert files[f"documents/budget-{budget.pk}.json"] == budget.document.encode()


def test_a_pack_holds_what_was_signed_whatever_is_renamed_later(analyst, qa, few_reports):
    run = approved_run(analyst, qa)
    signed = rows_in(unzipped(packs.run_pack(user=qa, run=run).content)["results.csv"])
    later = {"code": "R-9", "date": DAY + timedelta(1)}
    save_run(user=analyst, run=run, details=later, reason="Mistyped")
    files = unzipped(packs.run_pack(user=qa, run=run).content)
    assert problems(files) == ""
    rows = rows_in(files["results.csv"])[: len(signed)]
    assert {(row["run"], row["measured"]) for row in rows} == {("R-1", DAY.isoformat())}

    signature = run.signatures.get()
    name = f"signatures/signature-{signature.pk}.json"
    assert hashlib.sha256(files[name]).hexdigest() == signature.sha256
    for changed in (name, "results.csv"):
        content = files[changed].replace(DAY.isoformat().encode(), str(later["date"]).encode())
        assert changed in problems(with_new_manifest(files | {changed: content}))


def test_a_budgets_pack_tells_nothing_of_other_samples(analyst):
    run = make_run(analyst, determinations=[portion(), portion("Secret")])
    files = unzipped(packs.budget_pack(user=analyst, budget=result(run)).content)
    assert problems(files) == ""
    assert sorted(name[-4:] for name in files if "reports/" in name) == [".pdf", ".pdf", "xlsx"]
    assert not any(b"Secret" in file for file in files.values())


def test_a_signed_budgets_pack_names_others_only_in_the_runs_history(analyst, qa, few_reports):
    run = approved_run(analyst, qa, determinations=[portion(), portion("Secret")])
    files = unzipped(packs.budget_pack(user=analyst, budget=result(run)).content)
    assert problems(files) == ""
    assert [name for name, file in files.items() if b"Secret" in file] == [layout.TRAIL]


def test_a_methods_pack_covers_its_period(analyst, few_reports):
    run = make_run(analyst)
    later = make_run(analyst, code="R-2", version=run.version)
    save_run(user=analyst, run=later, details={"date": DAY + timedelta(1)})
    method = run.version.method
    job = jobs.start_method_pack(user=analyst, method=method, since=DAY, until=DAY)
    job.refresh_from_db()
    files = unzipped(bytes(job.file))
    assert problems(files) == ""
    assert {row["run"] for row in rows_in(files["results.csv"])} == {"R-1"}
    with pytest.raises(Conflict, match="no results"):
        jobs.start_method_pack(user=analyst, method=method, until=DAY - timedelta(1))
    with pytest.raises(Invalid, match="ends before"):
        packs.method_pack(user=analyst, method=method, since=DAY, until=DAY - timedelta(1))


def test_a_change_meanwhile_gives_no_pack_that_would_fail(analyst, few_reports):
    run = make_run(analyst)

    def progress(done, total, step):
        if step == "Packing":
            reweigh(analyst, run, 0.4)

    with pytest.raises(Conflict, match="changed while"):
        packs.run_pack(user=analyst, run=run, progress=progress)


def test_a_pack_of_the_first_format_passes_with_no_django(tmp_path):
    script = "import sys; sys.modules['django'] = None; import labunc.cli as c; sys.exit(c.main())"
    root = Path(__file__).parents[3]
    done = subprocess.run(
        [sys.executable, "-c", script, "verify", FORMAT_1], cwd=root, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"intact, but unsigned" in done.stdout


@pytest.mark.parametrize("name", FILES)
def test_one_changed_digit_fails_and_names_the_file(name):
    assert name in problems(FILES | {name: with_a_digit_changed(FILES[name])})


@pytest.mark.parametrize(
    ("start", "after"),
    [
        ("documents/", b'"value":'),
        ("documents/", b'"number":'),
        ("files/", b""),
        ("records/instruments.certificate", b'"figures"'),
        ("records/budgets.determination", b'"m.mass"'),
        ("audit-trail", b'"time"'),
    ],
)
def test_a_manifest_changed_to_match_does_not_help(start, after):
    name = named(start)
    changed = FILES | {name: with_a_digit_changed(FILES[name], after)}
    assert name in problems(with_new_manifest(changed))


@pytest.mark.parametrize("column", RESULT_COLUMNS)
def test_every_column_of_the_results_is_checked(column):
    (row,) = rows_in(FILES["results.csv"])
    row[column] = "7" + row[column]
    content = ",".join(row) + "\r\n" + ",".join(f'"{cell}"' for cell in row.values())
    assert "results.csv" in problems(with_new_manifest(FILES | {"results.csv": content.encode()}))


@pytest.mark.parametrize("start", ["documents/", "files/", "records/", "results", "audit", "pack"])
def test_a_missing_file_is_noticed_even_with_a_new_manifest(start):
    files = {name: file for name, file in FILES.items() if name != named(start)}
    assert f"{named(start)} is listed" in problems(files)
    assert start in problems(with_new_manifest(files))


def test_an_added_file_and_a_later_format_are_noticed():
    assert "reports/extra.pdf was added" in problems(FILES | {"reports/extra.pdf": b"1"})
    assert "newer labunc" in problems(with_new_manifest(FILES | {"pack.json": b'{"format": 3}'}))


@pytest.mark.parametrize("content", [b"", b"[]", b"null", b"\xff", b'{"a": 1}', b"[" * 9999])
@pytest.mark.parametrize("start", ["documents/", "records/", "results", "audit", "pack"])
def test_a_misshapen_file_is_a_problem_not_a_crash(start, content):
    assert problems(with_new_manifest(FILES | {named(start): content}))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a ZIP"),
        (zipped(FILES)[:-40], "not a ZIP"),
        (zipped({"a.txt": b"a"}), "not an audit pack"),
        (zipped(FILES | {"zeros": bytes(2**20 + 1)}), "larger than"),
        (zipped(FILES)[:200] + bytes(20) + zipped(FILES)[220:], "README.txt is damaged"),
    ],
    ids=["empty", "cut", "other", "large", "damaged"],
)
def test_what_is_no_pack_is_refused(content, words, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(layout, "MAX_FILE_BYTES", 2**20)
    (tmp_path / "pack.zip").write_bytes(content)
    assert main([str(tmp_path / "pack.zip")]) == 1
    assert words in capsys.readouterr().err
