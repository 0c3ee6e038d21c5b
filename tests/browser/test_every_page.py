"""Opens every page, full and empty, on a desktop and on a tablet. New routes join by themselves.

With SCREENSHOTS=FOLDER it leaves a picture of each.
"""

import os
import re
from pathlib import Path

from django.test import Client
from django.urls import reverse

from budgets.domain.method_templates import templates
from budgets.exports.services.jobs import start_run_pack
from budgets.methods import services as methods
from budgets.models import Run
from budgets.review.services import amendments
from instruments import services as register
from instruments.models import Certificate, Item
from labunc.accounts.models import User
from tests import PASSWORD
from tests.browser.accessibility import assert_accessible
from tests.browser.crawl import pages
from tests.budgets.importing import empty_run, previewed
from tests.instruments import register_item
from tests.routes import load_demo_from_id_one

WIDTHS = {"desktop": 1280, "tablet": 768}
SMALLEST_TEXT = 10  # px, in the fishbone as it is shown

# They give a file, a part of a page, or the way to another page.
NO_PAGES = {"accounts:attachment", "asset", "budgets:method_version", "healthz", "jobs:file"}
NO_PAGES |= {"accounts:connect", "accounts:sign_on_back"}  # see test_sign_on.py
NO_PAGES |= {"budgets:run_sequence"}
ONLY_WHEN_EMPTY = {"accounts:first_account"}
# Few of axe's rules depend on the width, and a full pass is slow.
RULES = {"desktop": None, "tablet": ["scrollable-region-focusable", "link-name", "button-name"]}

FAULTS = """(smallest) => [
  ...[...document.querySelectorAll(".plot")]
    .filter((plot) => !plot.closest("figure")?.querySelector("tbody tr"))
    .map((plot) => `no table for the chart "${plot.ariaLabel}"`),
  ...[...document.querySelectorAll(".fishbone text")]
    .map((text) => text.getAttribute("font-size") * text.getScreenCTM().a * text.checkVisibility())
    .filter((size) => size && size < smallest)
    .slice(0, 1)
    .map((size) => `the fishbone has text of ${size} px`),
]"""
DRAWN = """() => !document.querySelector("#api-docs:not(:has(.opblock))")
  && [...document.querySelectorAll(".plot")].every((plot) => {
  plot.scrollIntoView();
  return !plot.checkVisibility() || plot.querySelector(".main-svg");
})"""


def faults_of(page, addresses, folder):
    faults = []
    for address in addresses:
        assert page.goto(address).ok, address
        page.wait_for_function(DRAWN)
        for device, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": 900})
            try:
                assert_accessible(page, RULES[device])
            except AssertionError as fault:
                faults.append(f"{device}: {fault}")
            faults += (f"{device}: {address}: {it}" for it in page.evaluate(FAULTS, SMALLEST_TEXT))
            if pictures := os.environ.get("SCREENSHOTS"):
                page.evaluate("scrollTo(0, 0)")
                name = re.sub(r"\W+", "-", address)[:60]
                page.screenshot(path=Path(pictures, folder, f"{device}{name}.png"), full_page=True)
    return faults


def client_of(user=None):
    client = Client()
    if user:
        client.force_login(user)
    return client


def work_in_progress(analyst, qa):
    """What the demo lacks for some pages to exist. Returns addresses that no link leads to."""
    paper = Run.objects.get(code="Paper study")
    flask = Certificate.objects.get(item__code="GL-P06")
    corrected = register.correct_certificate(
        user=qa, certificate=flask, reason="Class B", figures=flask.figures | {"tolerance_mL": 0.12}
    )
    one = paper.budgets.results().first()
    [amendment] = amendments.amend_budgets(
        user=analyst, run=paper, reason="Flask", budgets=[one.pk]
    )
    spare = register.create_item(user=analyst, kind="glassware", code="GL-99", name="Broken flask")
    unused = register_item(analyst, code="GL-98")
    register.retire_item(user=analyst, item=spare, reason="Broken")
    balance = Item.objects.filter(kind="balance").first()
    plan = register.plan_checks(
        user=analyst, item=balance, nominal=7, systematic_limit=0.3, interval_days=1
    )
    failed = register.record_check(user=analyst, plan=plan, readings=[7.1], day=paper.date)
    draft = methods.new_version(user=analyst, method=paper.version.method, reason="Wider range")
    plain = methods.create_method(user=analyst, name="Plain", content=templates()["plain"].content)
    upload = previewed(qa, empty_run(analyst), "qtegra.csv").upload
    heroin = Run.objects.get(code="Heroin study")
    job = start_run_pack(user=qa, run=heroin)
    of_each_method = {run.version_id: run for run in Run.objects.exclude(budgets=None)}
    shown = [
        *(run.budgets.results().first() for run in of_each_method.values()),
        *(amendment, corrected, unused, spare, draft, job, plain),
    ]
    return [
        *(record.get_absolute_url() for record in shown),
        reverse("budgets:budget_revisions", args=[amendment.pk]),
        reverse("budgets:import_preview", args=[upload.pk]),
        reverse("budgets:import_mapping", args=[upload.pk]),
        reverse("instruments:edit_certificate", args=[unused.pk]),
        reverse("budgets:check_results", args=[failed.pk]),
        reverse("budgets:run_results", args=[heroin.pk]),
        "/samples/compare/?a=Paper+3&b=Paper+4",
    ]


def test_the_pages_of_a_full_laboratory(page, log_in, settings, queue):
    load_demo_from_id_one(settings, PASSWORD)
    analyst, qa = (User.objects.get(username=name) for name in ("analyst", "qa"))
    addresses, unseen = pages(client_of(qa), work_in_progress(analyst, qa))
    log_in(qa)
    assert faults_of(page, addresses, "full") == []
    assert unseen == NO_PAGES | ONLY_WHEN_EMPTY, "Add what these pages need to work_in_progress."


def test_the_pages_of_an_empty_laboratory(page, log_in, make_user):
    first_visit = faults_of(page, ["/accounts/first/"], "empty")
    qa = make_user("qa", "qa")
    before_logging_in = faults_of(page, ["/accounts/login/"], "empty")
    addresses, _ = pages(client_of(qa))
    assert {"/", "/runs/", "/budgets/", "/methods/", "/register/"} <= set(addresses)
    log_in(qa)
    assert first_visit + before_logging_in + faults_of(page, addresses, "empty") == []
