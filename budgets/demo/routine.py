"""A simulated routine method: four approved batches, and the newest one with a fault to find."""

from datetime import timedelta
from math import hypot
from random import Random

from budgets.demo.review import approve_method, approve_run, claim_uncertainty
from budgets.demo.routine_export import (
    BETWEEN_RUNS,
    CONTROL,
    LINES,
    STOCK_U,
    Batch,
    Contents,
    Fault,
)
from budgets.demo.study_setup import days_ago, rounded
from budgets.domain.validation import kinds
from budgets.importing.services import imports, new_runs
from budgets.issuing.services.reports import describe_samples
from budgets.models import Method, Run, Sample
from budgets.review.services.approval import submit_budgets
from budgets.validation.services.studies import create_study
from labunc.accounts.models import User

METHOD = "Metals in drinking water by ICP-MS (simulated)"
SEED = 1
EARLIER_DAYS, SAMPLES_EARLIER, SAMPLES_NEWEST = (29, 22, 15, 8), 6, 12
FAULT = Fault("As", after="DW-033", response=0.84)
ROUNDS, EARLIER_CONTROLS = 10, 20
TARGET_PERCENT = 10
RECEIPT = {
    "customer": "Demo waterworks",
    "customer_address": "3 Example Street\nExample Town",
    "description": "Tap water, acidified, in a 250 mL bottle (simulated)",
}
ACCEPTED = "Accepted for the demonstration: the batch is simulated, and has no fault."


def enter(analyst: User, qa: User) -> Run:
    """Drop each batch's export, as its analyst would. Return the newest, which is a draft."""
    random = Random(SEED)
    stock = {element: random.gauss(1, STOCK_U) for element in LINES}
    codes = (f"DW-{number:03}" for number in range(1, 1000))

    def batch(days: int, samples: int, fault: Fault | None = None) -> Batch:
        waters = {next(codes): _water(random) for _ in range(samples)}
        return Batch(random, stock, days_ago(days), waters, fault)

    for days in EARLIER_DAYS:
        run = _drop(analyst, batch(days, SAMPLES_EARLIER))
        if not run.version.is_signed:
            _proficiency_tests(analyst, run.version.method, random)
            _earlier_controls(analyst, run.version.method, random, stock)
            approve_method(analyst, qa, run.version)
        submit_budgets(user=analyst, run=run)
        approve_run(qa, run, ACCEPTED)
    claim_uncertainty(qa, run.version.method, TARGET_PERCENT)
    return _drop(analyst, batch(1, SAMPLES_NEWEST, FAULT))


def _water(random: Random) -> Contents:
    return {
        name: min(line.usual * random.lognormvariate(0, 0.6), 90) for name, line in LINES.items()
    }


def _drop(analyst: User, batch: Batch) -> Run:
    name = f"Drinking water {batch.day}.csv"
    upload = imports.upload_file(user=analyst, run=None, name=name, content=batch.export())
    if not Method.objects.filter(name=METHOD).exists():
        imports.describe(user=analyst, upload=upload, details={"method_name": METHOD})
        cells = new_runs.stated_cells(STOCK_U, None, "")
        imports.correct(user=analyst, upload=upload, cells=cells)
    seen = imports.preview(user=analyst, upload=upload)
    seen.run.simulated = True
    run = imports.import_upload(user=analyst, seen=seen, confirmed=True)
    days = {"sampled_on": run.date - timedelta(2), "received_on": run.date - timedelta(1)}
    samples = Sample.objects.filter(determinations__run=run).order_by("pk")
    describe_samples(user=analyst, receipts=dict.fromkeys(samples, RECEIPT | days))
    return run


def _proficiency_tests(analyst: User, method: Method, random: Random) -> None:
    """Draw each round's errors from the simulation's own, and the assigned value's from its u."""
    s_R, laboratories = 6, 64
    own = hypot(STOCK_U, BETWEEN_RUNS)

    def test(usual: float) -> dict[str, float]:
        true = usual * random.uniform(0.7, 1.6)
        return {
            "result": rounded(true * random.gauss(1, own)),
            "assigned": rounded(true * random.gauss(1, 1.25 * s_R / 100 / laboratories**0.5)),
            "s_R": s_R,
            "laboratories": laboratories,
        }

    create_study(
        user=analyst,
        method=method,
        kind=kinds.PROFICIENCY,
        name="Drinking water scheme",
        unit="µg/L",
        simulated=True,
        reference="Simulated, with the errors of the simulated instrument.",
        rows=[
            {
                "date": days_ago(40 + 91 * (ROUNDS - number)),
                "label": f"Round {number}",
                "values": {line.heading: test(line.usual) for line in LINES.values()},
            }
            for number in range(1, ROUNDS + 1)
        ],
    )


def _earlier_controls(analyst: User, method: Method, random: Random, stock: Contents) -> None:
    """Begin the control's charts, as a laboratory does with its results from before labunc."""
    levels = {line.heading: line.in_control / stock[name] for name, line in LINES.items()}
    create_study(
        user=analyst,
        method=method,
        kind=kinds.CONTROL,
        name=CONTROL,
        unit="µg/L",
        simulated=True,
        reference="Simulated, with the errors of the simulated instrument.",
        rows=[
            {
                "date": days_ago(EARLIER_DAYS[0] + 7 * weeks),
                "values": {
                    name: {"result": rounded(level * random.gauss(1, BETWEEN_RUNS))}
                    for name, level in levels.items()
                },
            }
            for weeks in range(EARLIER_CONTROLS, 0, -1)
        ],
    )
