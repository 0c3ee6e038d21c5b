from datetime import timedelta

import django_filters
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from instruments.checks.schedule import due_or_failed
from instruments.kinds import ItemKind
from instruments.models import Item
from instruments.validity import WARNING_DAYS, validity_on, with_certificates, with_expiry
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.listing import list_page


class ItemFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(choices=ItemKind.choices, empty_label="All")
    status = django_filters.ChoiceFilter(choices=Item.Status.choices, empty_label="All")
    certificate = django_filters.ChoiceFilter(
        label="Certificate",
        choices=[("due", f"Due within {WARNING_DAYS} days"), ("expired", "Expired or missing")],
        empty_label="All",
        method="by_expiry",
    )

    def by_expiry(self, items: QuerySet[Item], name: str, value: str) -> QuerySet[Item]:
        last_day = timezone.localdate() + timedelta(WARNING_DAYS if value == "due" else -1)
        return items.filter(Q(expires__lte=last_day) | Q(expires=None), status=Item.Status.IN_USE)


@allow(Action.READ)
def item_list(request: UserRequest) -> HttpResponse:
    listing = list_page(
        request,
        with_certificates(with_expiry(Item.objects.all())),
        search=["code", "name", "make", "serial"],
        filters=ItemFilter,
        sorts={"code": "key", "name": "name", "kind": "kind", "expires": "expires"},
        sort="code",
    )
    today = timezone.localdate()
    gravest = {one.plan.item_id: one for one in reversed(due_or_failed(today))}
    for item in listing.rows:
        item.check_standing = gravest.get(item.pk)
    rows = [(item, validity_on(item, today)) for item in listing.rows]
    context = {"listing": listing, "rows": rows, "kinds": ItemKind}
    return render(request, "instruments/list.html", context)
