"""A run with nothing in it yet, and the steps of an import."""

from budgets.importing.services import imports
from budgets.methods.services import create_method
from budgets.runs.services.runs import create_run
from tests.importers.simulated import content_of
from tests.instruments import DAY

CALIBRATION = {"name": "c", "source": "calibration", "unit": "µg/L"}
DILUTED = {
    "equation": "rho = c * f",
    "symbols": [CALIBRATION, {"name": "f", "source": "dilution"}],
    "entries": {"f.stated_percent": 0.5, "f.reference": "Simulated"},
}


def empty_run(user, analytes=("Cu",), levels=(), code="R-1", **method):
    """By default its result is the concentration itself, in µg/L."""
    lines = [{"name": a, "lines": [{"name": a, "standards": list(levels)}]} for a in analytes]
    content = {"equation": "rho = c", "unit": "µg/L", "symbols": [CALIBRATION], "analytes": lines}
    version = create_method(user=user, name=f"Method of {code}", content=content | method)
    return create_run(user=user, version=version, code=code, date=DAY)


def previewed(user, run, file, corrections=None):
    content = content_of(file) if isinstance(file, str) else file
    upload = imports.upload_file(user=user, run=run, name="run.csv", content=content)
    imports.correct(user=user, upload=upload, cells=corrections or {})
    return imports.preview(user=user, upload=upload)


def imported(user, run, file, corrections=None):
    seen = previewed(user, run, file, corrections)
    return imports.import_upload(user=user, seen=seen, confirmed=True)


def budget(run, sample="Water 1", analyte="Cu"):
    return run.budgets.results().get(sample__code=sample, analyte=analyte)
