"""The container files, as far as they can be checked without Docker."""

import re

import yaml

from tests.cases import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text("utf-8"))["services"]
NOT_FOR_COMPOSE = {"LABUNC_DEBUG", "LABUNC_DEMO", "LABUNC_HOME"}


def test_every_setting_reaches_the_web_service_and_the_worker():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "labunc").rglob("*.py"))
    settings = set(re.findall(r"LABUNC_[A-Z_]*[A-Z]\b", source)) - NOT_FOR_COMPOSE
    assert "LABUNC_OIDC_QA_GROUPS" in settings
    for name in ("web", "worker"):
        assert settings - set(SERVICES[name]["environment"]) == set()


def test_backups_go_to_a_volume_that_the_user_owns():
    for name in ("web", "worker"):
        assert SERVICES[name]["environment"]["LABUNC_BACKUP_FOLDER"].endswith("-/backups}")
        assert "backups:/backups" in SERVICES[name]["volumes"]
    assert re.search(r"install -d -o labunc .* /backups", (ROOT / "Dockerfile").read_text())


def test_labunc_is_not_the_databases_superuser():
    assert SERVICES["web"]["environment"]["DATABASE_URL"].startswith("postgres://labunc@")
    assert "POSTGRES_USER" not in SERVICES["database"]["environment"]
    assert any("docker-database.sql" in volume for volume in SERVICES["database"]["volumes"])
