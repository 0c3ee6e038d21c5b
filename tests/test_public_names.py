"""The list only grows. `python -m tests.test_public_names` adds the names that are new."""

import dataclasses
import inspect
from enum import Enum
from importlib import import_module
from pathlib import Path

MODULES = ("budgets.importers", "labunc.errors", "labunc.metrology", "labunc.metrology.calibration")
LIST = Path(__file__).parent / "frozen" / "public-names.txt"


def parts_of(thing):
    """What a program can rely on besides the name: parameters, fields and members."""
    if inspect.isfunction(inspect.unwrap(thing)):
        return [f"({name})" for name in inspect.signature(thing).parameters]
    if not inspect.isclass(thing):
        return []
    names = list(thing.__members__ if issubclass(thing, Enum) else vars(thing))
    if dataclasses.is_dataclass(thing):
        names += [field.name for field in dataclasses.fields(thing)]
    return [f".{name}" for name in names if not name.startswith("_")]


def public_names():
    return {
        f"{module.__name__}.{name}{part}"
        for module in map(import_module, MODULES)
        for name in module.__all__
        for part in ("", *parts_of(getattr(module, name)))
    }


def promised():
    return set(LIST.read_text("utf-8").split())


def test_no_public_name_has_vanished():
    assert sorted(promised() - public_names()) == []


def test_every_public_name_is_listed():
    assert sorted(public_names() - promised()) == [], __doc__


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted(promised() | public_names())) + "\n", "utf-8")
