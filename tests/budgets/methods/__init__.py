"""Filling in a page's form as a browser would: whatever is not changed is sent as it was shown."""

import json
from html import unescape

from django.urls import reverse

from budgets.models import MethodVersion
from tests.budgets.runs import OpenPage


def shown(response):
    return OpenPage(response.client, response).fields


def send(client, url, changes=(), page=None):
    """Post the form of `page`, or of a fresh one. A list is the rows of a grid."""
    changes = {k: json.dumps(v) if isinstance(v, list) else v for k, v in dict(changes).items()}
    return client.post(url, shown(page or client.get(url)) | changes)


def text_of(response):
    return unescape(response.text)


def part(version, name, symbol=""):
    url = reverse(f"budgets:method_{name}", args=[version.pk])
    return f"{url}?symbol={symbol}" if symbol else url


def stored(version):
    return MethodVersion.objects.get(pk=version.pk).definition


def approve(version):
    MethodVersion.objects.filter(pk=version.pk).update(state="approved")
