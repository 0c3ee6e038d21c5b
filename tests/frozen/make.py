"""`python -m tests.frozen.make` keeps what this version stores, for later versions to open.

Run it once for each release that changes a format or a model. Earlier folders never change.
"""

import os
import sys
import tempfile
from pathlib import Path

import django

from labunc import __version__

SCAN = b"A simulated scan of a certificate.\n"


def make(folder):
    from django.conf import settings

    from budgets.demo import equipment_checks, heroin, reports, routine, water
    from budgets.demo.review import approve_method, approve_run
    from budgets.demo.study_setup import StudySetup
    from budgets.domain.method_file import method_file
    from budgets.exports.services import packs
    from budgets.review.services.amendments import amend_budgets
    from budgets.review.services.approval import submit_budgets
    from budgets.review.services.comments import add_comment
    from instruments.models import Certificate
    from instruments.services import correct_certificate
    from labunc.accounts import audit
    from labunc.accounts.attachments import store
    from labunc.accounts.models import User
    from labunc.operations import backups, schema
    from tests import PASSWORD

    schema.migrate()
    settings.DEMO_PASSWORD = PASSWORD
    analyst, qa = (User(username=role, role=role) for role in ("analyst", "qa"))
    for user in (analyst, qa):
        user.set_password(PASSWORD)
        audit.save(user=None, record=user, action="created")

    reports.give_address(qa)
    run = heroin.enter(StudySetup(analyst, heroin.ISSUER))
    water.enter(StudySetup(analyst, water.ISSUER), qa)
    correct_certificate(
        user=analyst,
        certificate=Certificate.objects.get(item__code="GL-H1"),
        scan=store(user=analyst, name="GL-H1.txt", content=SCAN),
        reason="The scan was missing.",
    )
    approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    approve_run(qa, run)
    aluminium, copper = (run.budgets.get(analyte=element) for element in ("Al", "Cu"))
    add_comment(user=qa, on=aluminium, text="The recovery is low.")
    reports.issue_reports(analyst, qa, run)
    equipment_checks.enter(StudySetup(analyst, equipment_checks.ISSUER))
    routine.enter(analyst, qa)
    amend_budgets(user=analyst, run=run, budgets=[copper.pk], reason="To keep an open amendment.")

    folder.mkdir()
    (folder / "document.json").write_bytes(aluminium.document.encode())
    (folder / "method.json").write_bytes(method_file("Heroin", run.version.definition))
    (folder / "pack.zip").write_bytes(packs.budget_pack(user=qa, budget=aluminium).content)
    backups.write(folder / "backup.zip")


if __name__ == "__main__":
    target = Path(__file__).parent / __version__
    if target.exists():
        sys.exit(f"{target} exists, and stays as it is. Raise the version first.")
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(LABUNC_HOME=home, DJANGO_SETTINGS_MODULE="labunc.settings")
        django.setup()
        make(target)
