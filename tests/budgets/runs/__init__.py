"""Filling in a page's form and sending it, as a browser would."""

import json
from html.parser import HTMLParser

from django.urls import reverse


class OpenPage(HTMLParser):
    """A page as it was loaded. `fields` are what its form would send."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.response = client, response
        self.address = response.wsgi_request.get_full_path()
        self.text = response.content.decode()
        self.fields, self.layouts = {}, {}
        self._select = self._textarea = None
        self.feed(self.text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        unticked = attrs.get("type") in ("checkbox", "radio") and "checked" not in attrs
        if tag == "input" and name and not unticked:
            self.fields[name] = attrs.get("value") or ("on" if "checked" in attrs else "")
        elif tag == "select":
            self._select = name
        elif tag == "option" and (self._select not in self.fields or "selected" in attrs):
            self.fields[self._select] = attrs["value"] or ""
        elif tag == "textarea":
            self._textarea = name
        elif tag == "data-grid":
            self.layouts[attrs["id"].removeprefix("id_")] = json.loads(attrs["data-layout"])

    def handle_data(self, data):
        if self._textarea:
            self.fields[self._textarea] = data.removeprefix("\n").replace("\n", "\r\n")
            self._textarea = None

    def rows(self, grid):
        return json.loads(self.fields[grid])

    def columns(self, grid):
        return [column["name"] for column in self.layouts[grid]["columns"]]

    def marked(self, grid):
        return [(row, column) for row, column, _ in self.layouts[grid]["problems"]]

    def type(self, grid, row, cells):
        rows = self.rows(grid)
        rows += [{} for _ in range(row + 1 - len(rows))]
        rows[row] |= cells
        self.fields[grid] = json.dumps(rows)
        return self

    def remove(self, grid, row):
        rows = self.rows(grid)
        del rows[row]
        self.fields[grid] = json.dumps(rows)
        return self

    def save(self, fields=None):
        """The page that follows; `saved` says whether the form was accepted."""
        response = self.client.post(self.address, self.fields | (fields or {}), follow=True)
        page = OpenPage(self.client, response)
        page.saved = bool(response.redirect_chain)
        return page


def visit(client, name, *args, **query):
    response = client.get(reverse(f"budgets:{name}", args=args), query, follow=True)
    assert response.status_code == 200
    return OpenPage(client, response)
