"""The budget document and its evaluation in the schema. See docs/reference/document.md."""

from budgets.api.framework.json_schema import (
    NUMBER,
    TEXT,
    map_of,
    one_of,
    or_null,
    request_schema,
    response_schema,
)
from labunc.metrology import calibration, document, results
from labunc.metrology.calibration.prediction import ADDITION

# Each call registers its schema, so those further down find it by its type.
FINDING = request_schema(document.Finding)
COVERAGE = request_schema(document.Coverage)
CORRELATION = request_schema(document.Correlation)
LIMITS = request_schema(document.Limits, rule=one_of(document.RULES))
BOUNDS = request_schema(document.Bounds)
REPORTING = request_schema(document.Reporting)
NOISE = request_schema(calibration.Noise)
CALIBRATION = request_schema(calibration.Calibration, model=one_of([*calibration.MODELS, ADDITION]))
COMPONENT = request_schema(document.Component, distribution=one_of(document.DISTRIBUTIONS))
EVIDENCE = request_schema(document.Evidence, kind=one_of(document.EVIDENCE_KINDS))
RECOVERY = request_schema(document.Recovery, treatment=one_of(document.TREATMENTS))
INPUT = request_schema(document.Input)
DOCUMENT = request_schema(
    document.Document,
    about=map_of(TEXT, "Sample, analyte, method and the like."),
    labels=map_of(TEXT, "Of the names that the equation's own lines define."),
    format={"type": "integer", "enum": [document.FORMAT]},
)

FIT = response_schema(calibration.FitSummary, "Fit")
DETECTION_LIMITS = response_schema(calibration.DetectionLimits)
INPUT_RESULT = response_schema(
    results.InputResult,
    without=["input"],
    sometimes={"fit": FIT, "limits": or_null(DETECTION_LIMITS)},
)
EVALUATION = response_schema(
    results.Evaluation,
    without=["document", "percents", "contributions", "sensitivities"],
    probability=or_null(NUMBER),
    reported=TEXT
    | {"description": 'What goes to the client: the statement, or such as "< 0.012 µg/L".'},
)
