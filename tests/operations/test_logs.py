import logging
import os
import subprocess
import sys

import pytest
from django.urls import path

from labunc import logs, urls
from labunc.accounts.access import allow
from labunc.accounts.roles import Action
from tests.cases import ROOT

WRITER = """
import logging.config
from labunc import logs
logs.FILE_BYTES = 4000
from labunc.settings import LOGGING
logging.config.dictConfig(LOGGING)
log = logging.getLogger("labunc.test")
log.info("below the level")
for number in range(100):
    log.warning("Żelazo %s\\nforged", number)
"""

urlpatterns = [path("broken/", allow(Action.READ)(lambda request: 1 / 0)), *urls.urlpatterns]


def test_two_processes_share_a_file_that_rotates(tmp_path):
    environment = {"PATH": os.environ["PATH"]}
    environment |= {"LABUNC_HOME": str(tmp_path), "LABUNC_LOG_LEVEL": "WARNING"}
    environment["LABUNC_LOG_FILE"] = str(tmp_path / "logs" / "labunc.log")
    options = {"env": environment, "cwd": ROOT, "stderr": subprocess.DEVNULL}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER], **options) for _ in range(2)]
    assert [writer.wait(120) for writer in writers] == [0, 0]
    files = list((tmp_path / "logs").glob("labunc.log*"))
    assert len(files) > 2
    assert {file.stat().st_mode & 0o077 for file in files} == {0}
    lines = [line for file in files for line in file.read_text("utf-8").splitlines()]
    expected = [f"WARNING labunc.test: Żelazo {number}\\nforged" for number in range(100)]
    assert sorted(line.partition(" ")[2] for line in lines) == sorted(expected * 2)


@pytest.mark.urls(__name__)
def test_a_fault_and_a_request_name_their_user(client, analyst, caplog):
    caplog.handler.setFormatter(logs.Formatter())
    caplog.set_level(logging.DEBUG, "labunc.requests")
    client.raise_request_exception = False
    client.force_login(analyst)
    client.get("/broken/?q=case-17")
    assert "Error: /broken/ (user='analyst' address=127.0.0.1)\nTraceback" in caplog.text
    assert "labunc.requests: GET /broken/ 500" in caplog.text
    assert "case-17" not in caplog.text
