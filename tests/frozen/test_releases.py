"""What each release stored opens in this version. The figures are the heroin study's."""

from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.conf import global_settings

from budgets.assembly.older_runs import check_older_runs
from budgets.domain.method_file import read_method_file
from budgets.exports.pack.command import check_pack
from budgets.exports.services import packs, reports
from budgets.methods.services import create_method
from budgets.models import Budget, Run, State
from budgets.runs.services.runs import save_run
from instruments.models import Certificate
from labunc.accounts.models import User
from labunc.accounts.verification import verify
from labunc.cli import main
from labunc.metrology import evaluate
from labunc.operations import backups
from tests import PASSWORD
from tests.frozen.make import SCAN

HEROIN_AL = "(36.0 ± 2.2) µg/g"
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def test_the_first_release_is_kept():
    assert "1.0.0" in [folder.name for folder in RELEASES]


def test_its_document_evaluates(release):
    evaluation = evaluate((release / "document.json").read_bytes())
    assert (evaluation.statement, round(evaluation.u, 4)) == (HEROIN_AL, 1.1024)


def test_its_method_file_opens(release, analyst):
    name, content = read_method_file((release / "method.json").read_bytes())
    definition = create_method(user=analyst, name=name, content=content).definition
    assert [analyte.name for analyte in definition.analytes] == ["Al", "Mg", "Co", "Cu"]
    assert definition.lines_of["Co"][0].standards == (1, 10, 50, 100)


def test_its_pack_verifies(release):
    assert main(["verify", str(release / "pack.zip")]) == 0


def test_its_backup_is_restored_whole(release, db, client, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    assert main(["restore", str(release / "backup.zip")]) == 0
    assert verify().problems == []
    with backups.opened(release / "backup.zip") as backup:
        for label, entry in backup.entries.items():
            assert apps.get_model(label)._base_manager.count() >= entry.rows, label

    qa = User.objects.get(username="qa")
    assert qa.check_password(PASSWORD)
    assert Certificate.objects.get(item__code="GL-H1", state="current").scan.read() == SCAN
    aluminium = Budget.objects.get(sample__code="Heroin 1", analyte="Al")
    assert (aluminium.state, aluminium.statement) == (State.APPROVED, HEROIN_AL)
    with ZipFile(release / "pack.zip") as pack:
        packed = [pack.read(name) for name in pack.namelist() if name.endswith(".pdf")]
    assert reports.budget_report(user=qa, budget=aluminium).content in packed
    client.force_login(qa)
    assert HEROIN_AL in client.get(aluminium.get_absolute_url()).text

    # The records behind the budgets are understood as they were.
    statements = dict(Budget.objects.values_list("pk", "statement"))
    check_older_runs(lambda *_: None)
    for run in Run.objects.all():
        assert check_pack(BytesIO(packs.run_pack(user=qa, run=run).content)).problems == []
        save_run(user=qa, run=run)
    assert dict(Budget.objects.values_list("pk", "statement")) == statements
    assert not Budget.objects.filter(outdated=True)
