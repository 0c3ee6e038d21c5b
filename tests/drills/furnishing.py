"""The laboratory that each drill restores: the demo, 20 people, and empty runs to import into."""

import random

from tests import PASSWORD

ANALYTES = "Li Be Mg Al Ti V Cr Mn Fe Co Ni Cu Zn As Se Sr Mo Ag Cd Sn Sb Ba Tl Pb U".split()  # noqa: SIM905
LEVELS = (10, 20, 40, 60, 80, 100)
ANALYSTS = [f"analyst{n}" for n in range(1, 13)]
MANAGERS = [f"qa{n}" for n in range(1, 5)]
AUDITORS = [f"auditor{n}" for n in range(1, 5)]
EMPTY_RUNS = 150


def export(run, samples):
    """A simulated export, with sample names of this run's own."""
    noise = random.Random(run)
    solutions = [(f"Standard {level}", "standard", level, level) for level in LEVELS]
    solutions += [(f"R{run}-{n}", "sample", "", noise.uniform(30, 90)) for n in range(samples)]
    rows = [
        f"{name},{kind},{analyte},{nominal},{noise.gauss(1000 * true, 300):.1f}"
        for name, kind, nominal, true in solutions
        for analyte in ANALYTES
    ]
    return "\n".join(["Name,Kind,Analyte,Nominal,Signal", *rows]).encode()


def furnish():
    """Runs inside `labunc shell`, so that the drills themselves need no Django."""
    from django.conf import settings
    from django.contrib.auth.hashers import make_password

    from budgets.demo import load_demo
    from budgets.runs.services.runs import create_run
    from labunc.accounts import audit
    from labunc.accounts.models import User
    from tests.budgets.importing import empty_run
    from tests.budgets.review import approve_method

    password = make_password(PASSWORD)
    for name in ("analyst", "qa", *ANALYSTS, *MANAGERS, *AUDITORS):
        person = User(username=name, role=name.rstrip("0123456789"), password=password)
        audit.save(user=None, record=person, action="created")
    analyst, qa = User.objects.get(username="analyst"), User.objects.get(username="qa")
    first = empty_run(analyst, ANALYTES, code="Drill 0")
    version = approve_method(analyst, qa, first.version)
    for number in range(1, EMPTY_RUNS):
        create_run(user=analyst, version=version, code=f"Drill {number}", date=first.date)
    settings.DEMO_PASSWORD = PASSWORD  # the demo signs with it
    load_demo()
