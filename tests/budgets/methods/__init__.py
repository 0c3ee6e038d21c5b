"""Filling in a page's form as a browser would: whatever is not changed is sent as it was shown."""

import json
from html import unescape
from html.parser import HTMLParser

from django.urls import reverse

from budgets.models import MethodVersion


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        unticked = kind in ("checkbox", "radio") and "checked" not in attrs
        if tag == "input" and name and kind != "file" and not unticked:
            self.values[name] = attrs.get("value", "on" if kind == "checkbox" else "")
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in attrs or self.select not in self.values):
            self.values[self.select] = attrs["value"]
        elif tag == "textarea":
            self.textarea, self.values[name] = name, ""

    def handle_data(self, data):
        if self.textarea:
            self.values[self.textarea] += data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        self.textarea = None


def shown(response):
    controls = _Controls()
    controls.feed(response.text)
    return controls.values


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
