"""The reports and customers that a certificate or an item touches, on the register's pages."""

from collections.abc import Iterable

from django.db.models import Count
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from budgets.issuing.services.standing import listed_reports, resting_on
from budgets.models import Customer, IssuedReport
from instruments import panels
from instruments.models import Certificate, Item

IN_PANEL = 20


def add_report_panels() -> None:
    panels.item_panels.add(_item_panel)
    panels.certificate_panels.add(_certificate_panel)
    panels.change_panels.add(_change_panel)


def _item_panel(request: HttpRequest, item: Item) -> SafeString:
    return _panel(item, item.certificates.values_list("pk", flat=True))


def _certificate_panel(request: HttpRequest, certificate: Certificate) -> SafeString:
    """A correction's page also lists what went out on the certificates that it corrects."""
    ids, earlier = [certificate.pk], certificate.supersedes
    while earlier:
        ids.append(earlier.pk)
        earlier = earlier.supersedes
    return _panel(certificate.item, ids)


def _change_panel(request: HttpRequest, change: panels.Change) -> SafeString:
    return _certificate_panel(request, change.certificate)


def _panel(item: Item, certificates: Iterable[int]) -> SafeString:
    ids = list(certificates)
    rows = list(resting_on(listed_reports(), ids)[: IN_PANEL + 1])
    touched = Customer.objects.filter(
        reports__in=resting_on(IssuedReport.objects.all(), ids).values("pk")
    )
    context = {
        "item": item,
        "rows": rows[:IN_PANEL],
        "more": len(rows) > IN_PANEL,
        "customers": touched.annotate(count=Count("reports")).order_by("name"),
    }
    return render_to_string("budgets/issuing/touched.html", context)
