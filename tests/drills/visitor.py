"""A person at a browser with no scripts: logs in, opens pages, and sends their forms."""

import html
import re
import time
import urllib.request
from dataclasses import dataclass
from html.parser import HTMLParser
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit

from tests import PASSWORD
from tests.drills.furnishing import export


class _Inputs(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.values = {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        is_sent = given.get("type") not in ("checkbox", "radio", "file") or "checked" in given
        if tag == "input" and "name" in given and is_sent:
            self.values[given["name"]] = given.get("value", "on" * ("checked" in given))


@dataclass(frozen=True)
class Answer:
    status: int
    path: str
    text: str
    seconds: float
    location: str

    @property
    def fields(self):
        return _Inputs(self.text).values

    @property
    def alert(self):
        found = re.search(r'role="alert">(.*?)</p>|errorlist.*?<li>(.*?)</li>', self.text, re.S)
        return html.unescape(found[found.lastindex] if found else self.text[:300])


class Unexpected(AssertionError):
    def __init__(self, answer):
        super().__init__(f"{answer.path} answered {answer.status}: {answer.alert}")
        self.answer = answer


class _Stay(urllib.request.HTTPRedirectHandler):
    """A redirect is how a form is acknowledged, whatever becomes of the next page."""

    def redirect_request(self, *arguments):
        return None


class Visitor:
    def __init__(self, address, name):
        self.address, self.name, self.answers = address, name, []
        self.cookies = urllib.request.HTTPCookieProcessor()
        self.opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), self.cookies, _Stay
        )
        self.open("/accounts/login/")
        self.send("/accounts/login/", {"username": name, "password": PASSWORD})

    def ask(self, path, body=None, kind="application/x-www-form-urlencoded"):
        jar = {cookie.name: cookie.value for cookie in self.cookies.cookiejar}
        headers = {"Content-Type": kind, "X-CSRFToken": jar.get("csrftoken", "")}
        request, start = (
            urllib.request.Request(self.address + path, body, headers),
            time.monotonic(),
        )
        try:
            response = self.opener.open(request, timeout=180)
        except HTTPError as refusal:
            response = refusal
        with response:
            text, seconds = response.read().decode(errors="replace"), time.monotonic() - start
        self.answers.append((body is not None, seconds))
        location = urlsplit(response.headers.get("Location", "")).path
        return Answer(response.status, path, text, seconds, location)

    def open(self, path):
        return expect(200, self.ask(path))

    def post(self, path, fields):
        return self.ask(path, urlencode(fields).encode())

    def send(self, path, fields):
        """Send a form that must be accepted, and return where it leads."""
        return expect(302, self.post(path, fields)).location

    def upload(self, path, content):
        head = b'--part\r\nContent-Disposition: form-data; name="file"; filename="run.csv"\r\n\r\n'
        body = head + content + b"\r\n--part--\r\n"
        return self.ask(path, body, "multipart/form-data; boundary=part")

    def import_form(self, run, samples):
        """Upload an export, and return the preview's address and what Import would send."""
        path = expect(302, self.upload(f"/runs/{run}/import/", export(run, samples))).location
        return path, self.open(path).fields | {"import": "", "confirmed": "on"}

    def submit(self, run):
        self.send(f"/review/runs/{run}/submit/", {"submit": ""})

    def approval_form(self, run):
        page = self.open(f"/review/runs/{run}/")
        reasons = {name: "Simulated." for name in page.fields if name.startswith("reasons.")}
        return page.path, reasons | {
            "fingerprint": page.fields["fingerprint"],
            "password": PASSWORD,
        }


def expect(status, answer):
    if answer.status != status:
        raise Unexpected(answer)
    return answer
