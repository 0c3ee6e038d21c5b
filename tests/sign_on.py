"""Starts the OpenID provider on loopback, and points labunc at it."""

import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from labunc import environment

BACK = "/accounts/sign-on/back/"


@dataclass
class Provider:
    issuer: str
    folder: Path

    def employ(self, login, *groups, **claims):
        """Put a person into the directory, or replace what it says of them."""
        file = self.folder / "people.json"
        usual = {"preferred_username": login, "name": login.title(), "groups": groups}
        file.write_text(json.dumps(json.loads(file.read_text()) | {login: usual | claims}))

    def use(self, settings, monkeypatch, **changes):
        given = {"ISSUER": self.issuer, "CLIENT_ID": "labunc", "CLIENT_SECRET": "client-secret"}
        given |= {"QA_GROUPS": "lab-qa", "ANALYST_GROUPS": "lab, interns", **changes}
        for name, value in given.items():
            monkeypatch.setenv(f"LABUNC_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.SIGN_ON = environment.sign_on()


@contextmanager
def running_provider(folder, site):
    (folder / "people.json").write_text("{}")
    program = Path(__file__).with_name("openid_provider.py")
    command = [sys.executable, "-P", program, folder, site + BACK]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            issuer = process.stdout.readline().strip()
            assert issuer, "The provider did not start."
            yield Provider(issuer, folder)
        finally:
            process.kill()
