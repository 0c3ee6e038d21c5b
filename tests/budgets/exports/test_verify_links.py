from io import BytesIO

from budgets.exports.pack.command import check_pack
from budgets.exports.services.packs import run_pack
from budgets.exports.services.verification import check_links
from budgets.models import Run
from budgets.runs.services.runs import save_run
from labunc.accounts import attachments, audit
from labunc.accounts.verification import verify
from tests.budgets import make_run


def a_file(user, text):
    return attachments.store(user=user, name="a, b.csv", content=text.encode())


def test_a_lost_link_to_a_certificate_is_named(analyst):
    run = make_run(analyst)
    assert not verify().problems
    link = Run.certificates.through.objects.filter(run=run).first()
    link.delete()
    [problem] = verify().problems
    assert '"R-1"' in problem
    assert f"certificate with id {link.certificate_id}," in problem


def test_a_swapped_file_is_named_as_lost_and_as_gained(analyst):
    own, other = a_file(analyst, "own"), a_file(analyst, "other")
    run = save_run(user=analyst, run=make_run(analyst), file=own)
    assert not check_links().problems
    run.files.set([other])
    problems = " ".join(check_links().problems)
    assert f"{own.sha256} was unlinked" in problems
    assert f"{other.sha256} was linked" in problems


def test_progress_only_rises(analyst):
    make_run(analyst)
    parts = []
    verify(report=lambda done, total, step: parts.append(done / total))
    assert parts == sorted(parts)
    assert parts[0] == 0
    assert 0.5 < parts[-1] <= 1


def test_a_file_that_1_0_0_logged_only_in_a_reason_is_in_order(analyst):
    run, file = make_run(analyst), a_file(analyst, "own")
    run.files.add(file)
    audit.log(user=analyst, record=run, action="file added", reason=f"{file.name}, {file.sha256}")
    assert not verify().problems


def test_a_run_with_files_adds_up_in_the_database_and_in_its_pack(analyst):
    run = make_run(analyst)
    for text in ("first", "second"):
        run = save_run(user=analyst, run=run, file=a_file(analyst, text))
    assert not verify().problems
    assert not check_pack(BytesIO(run_pack(user=analyst, run=run).content)).problems
