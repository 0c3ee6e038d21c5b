"""The product as a laboratory gets it: built, installed away from the checkout, and served."""

import http.cookiejar
import os
import re
import subprocess
import sys
import tomllib
import urllib.request
from urllib.parse import urlencode

from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.cases import ROOT


def test_the_installed_wheel_serves_the_demo_and_moves_it(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index"]
    subprocess.run([*install, "--no-compile", "--target", tmp_path / "site", wheel], check=True)
    assert "django==" in (tmp_path / "site" / "labunc" / "requirements.txt").read_text()
    command = [sys.executable, tmp_path / "site" / "bin" / "labunc"]
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(tmp_path / "site"),
        "LABUNC_HOME": str(tmp_path / "home"),
    }
    options = {"cwd": tmp_path, "env": environment, "text": True, "stdout": subprocess.PIPE}

    def labunc(*arguments):
        return subprocess.run([*command, *arguments], check=True, timeout=300, **options).stdout

    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}),
        urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()),
    )
    with subprocess.Popen([*command, "serve", "--demo", "--port", "0"], **options) as server:
        try:
            address = next(
                re.search(r"http://[\d.:]+", line)[0] for line in server.stdout if "http://" in line
            )

            def get(path, form=None):
                with browser.open(address + path, form and urlencode(form).encode(), 60) as answer:
                    return answer.read().decode()

            assert "ok" in get("/healthz")
            assert "Kragten" in get("/help/reference/formulas/")
            assert "1.1.0" in get("/help/changelog/")
            login = get("/accounts/login/")
            for asset in re.findall(r'"(/static/[^"]+)"', login):
                assert get(asset)
            form = {"csrfmiddlewaretoken": re.search(r'token" value="(\w+)', login)[1]}
            page = get("/accounts/demo/", form | {"role": "auditor", "next": "/accounts/people/"})
            assert "Demo QA manager" in page
            labunc("backup", "demo.zip", "--demo")
        finally:
            server.terminate()
    assert server.returncode == 0
    assert not (tmp_path / "home" / "labunc.sqlite3").exists()  # the demo keeps to its folder

    labunc("restore", "demo.zip")
    assert "FAILED" not in labunc("verify")


def test_requirements_txt_pins_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    for requirement in map(Requirement, project["dependencies"]):
        pin = pins.get(canonicalize_name(requirement.name))
        assert pin, f"{requirement.name} is missing: run `make requirements`"
        assert pin in requirement.specifier
