"""The pages of the laboratory in `history`: each on its largest record, with its worst filters."""

from datetime import date, timedelta

from budgets.models import Run, Sample
from instruments.models import Item
from tests.benchmarks.history import CONTROL

OF_RESULTS = [
    "",
    "page=20",
    "q=powder",
    "q=Draft-0001",
    "q=nowhere",
    "q=W12",  # a thousand samples of six years ago
    "sort=sample",
    "state=returned",
    "state=superseded",
    "analyte=Pb",
    "analyte=Xx",
    "run=A",
    "finding=extrapolation",
    "finding=certificate-expired",
    "since=2018-01-01&until=2018-03-31",
]
RESORTED = ["q=W12&sort=-date", "since=2018-01-01&until=2018-03-31&sort=-sample"]
SHORT_LISTS = ("certificates", "comments", "items", "jobs", "methods", "people", "versions")


def addresses():
    draft, submitted, approved, returned = (
        Run.objects.get(code=code) for code in ("Draft", "Submitted", "Approved", "Returned")
    )
    budget, portion = approved.budgets.first(), draft.determinations.first()
    control, balance = Sample.objects.get(code=CONTROL), Item.objects.get(code="B-1")
    certificate, version = balance.certificates.get(), draft.version
    # An end far back is a long way from the newest record, and a late one has most before it.
    ends = [f"until={date.today() - timedelta(days=days)}" for days in (30, 1500, 3000)]
    pages = {
        "/": [""],
        "/runs/": ["", "q=nowhere", "state=missing", "state=returned", "sort=method", "page=20"],
        "/runs/new/": [""],
        "/runs/enter-sample/": [""],
        f"/runs/{draft.pk}/data/": [""],
        f"/runs/{draft.pk}/calibration/": [""],
        f"/runs/{draft.pk}/samples/": ["", "analyte=Al"],
        f"/runs/{draft.pk}/samples/{portion.pk}/": [""],
        f"/runs/{draft.pk}/results/": ["", "show=findings"],
        f"/runs/{draft.pk}/import/": [""],
        f"/runs/{approved.pk}/": [""],
        "/review/": [""],
        "/review/returned/": [""],
        "/review/outdated/": [""],
        f"/review/runs/{draft.pk}/submit/": [""],
        f"/review/runs/{submitted.pk}/": ["", "sort=sample"],
        f"/review/runs/{approved.pk}/amend/": ["", "sort=analyte"],
        f"/review/methods/{version.pk}/": [""],
        "/budgets/": [*OF_RESULTS, *ends, f"method={returned.version.method_id}", *RESORTED],
        f"/budgets/{budget.pk}/": [""],
        f"/budgets/{budget.pk}/what-if/": [""],
        f"/budgets/on-item/{balance.pk}/": [*OF_RESULTS, *ends, "sort=analyte", "sort=date"],
        f"/budgets/on-certificate/{certificate.pk}/": [""],
        "/samples/": ["", "q=powder", "q=nowhere", "sort=reference"],
        f"/samples/{budget.sample_id}/": [""],
        f"/samples/{control.pk}/": [""],
        "/samples/compare/": [
            "a=Approved-0001&b=Submitted-0001",
            f"a={CONTROL}&b=Draft-0001",
            f"a={CONTROL}&codes=",
        ],
        "/analytes/Al/": ["", "q=powder", "q=Draft-0001", "since=2018-01-01&until=2018-03-31"],
        "/methods/": [""],
        f"/methods/{version.method_id}/": [""],
        f"/methods/{version.method_id}/validation/": [""],
        f"/methods/{version.method_id}/uncertainty/": [""],
        f"/methods/{version.method_id}/charts/": ["", "control=QC&analyte=Al"],
        f"/methods/{returned.version.method_id}/charts/": ["control=QC&analyte=Al"],
        "/calculator/": ["", f"budget={budget.pk}"],
        "/register/": [""],
        f"/register/{balance.pk}/": [""],
        f"/register/certificates/{certificate.pk}/": [""],
        f"/register/certificates/{certificate.pk}/correct/": [""],
        f"/register/certificates/{certificate.pk}/withdraw/": [""],
        "/jobs/": [""],
        "/accounts/people/": [""],
        f"/accounts/people/{draft.analyst_id}/": [""],
        "/accounts/audit/": [
            "",
            "q=approved",
            "q=computed",
            "q=W12",
            "q=Pb",
            "q=nowhere",
            f"user={budget.approved_by_id}",
            "record_type=instruments.item",
            "record_type=budgets.sample",
            f"record_type=budgets.budget&record_id={budget.pk}",
            "since=2018-01-01&until=2018-03-31",
            *ends,
            f"user={budget.approved_by_id}&{ends[1]}",
            f"record_type=instruments.item&{ends[0]}",
        ],
        "/api/v1/audit/": ["", "q=nowhere", "user=qa", *ends, f"{ends[0]}&cursor=500000"],
        "/api/v1/budgets/": [
            *(query for query in OF_RESULTS if not query.startswith(("page", "sort"))),
            *ends,
            "cursor=1000",
            "scope=missing",
            "outdated=true",
            f"sample={CONTROL}",
            f"item_id={balance.pk}",
        ],
        f"/api/v1/budgets/{budget.pk}/evaluation/": [""],
        f"/api/v1/methods/{version.method_id}/control-charts/": [""],
        f"/api/v1/methods/{version.method_id}/uncertainty/": [""],
        "/api/v1/runs/": ["", "q=nowhere"],
        f"/api/v1/runs/{draft.pk}/": [""],
        "/api/v1/samples/": ["", "q=nowhere"],
        **{f"/api/v1/{name}/": [""] for name in SHORT_LISTS},
    }
    return [f"{path}?{query}".removesuffix("?") for path, all in pages.items() for query in all]


def slow_requests():
    """What grows with the records. docs/contributing/performance.md says why, under Limits."""
    certificate = Item.objects.get(code="B-1").certificates.get()
    return [
        f"/register/certificates/{certificate.pk}/withdraw/?changes=shown",
        f"/api/v1/runs/{Run.objects.get(code='Submitted').pk}/review/",
        "/budgets/?q=W1&sort=-date",
        "/accounts/audit/?q=W1",
        "/accounts/audit/?q=zz",
        "/budgets/?page=9000",
    ]
