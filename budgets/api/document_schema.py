"""The budget document and its evaluation in the schema. docs/document.md explains them."""

from budgets.api.framework.json_schema import NUMBER, TEXT, given, map_of, one_of, or_null, sent
from labunc.metrology import calibration, document, results

# `sent` and `given` also register a shape, so the shapes further down find these by their types.
FINDING = sent(document.Finding)
COVERAGE = sent(document.Coverage)
CORRELATION = sent(document.Correlation)
LIMITS = sent(document.Limits, rule=one_of(document.RULES))
CALIBRATION = sent(calibration.Calibration, model=one_of(calibration.MODELS))
COMPONENT = sent(document.Component, distribution=one_of(document.DISTRIBUTIONS))
EVIDENCE = sent(document.Evidence, kind=one_of(document.EVIDENCE_KINDS))
RECOVERY = sent(document.Recovery, treatment=one_of(document.TREATMENTS))
INPUT = sent(document.Input)
DOCUMENT = sent(
    document.Document,
    about=map_of(TEXT, "Sample, analyte, method and the like."),
    labels=map_of(TEXT, "Of the names that the equation's own lines define."),
    format={"type": "integer", "enum": [document.FORMAT]},
)

FIT = given(calibration.FitSummary, "Fit")
DETECTION_LIMITS = given(calibration.DetectionLimits)
INPUT_RESULT = given(
    results.InputResult,
    without=["input"],
    sometimes={"fit": FIT, "limits": or_null(DETECTION_LIMITS)},
)
EVALUATION = given(
    results.Evaluation,
    without=["document", "percents", "contributions", "sensitivities"],
    probability=or_null(NUMBER),
    reported=TEXT | {"description": 'What goes to the client: the statement, or "< LOQ".'},
)
