"""Routes that evaluate documents, calibrations and QC data. They store nothing."""

from contextlib import nullcontext

from django.http import HttpResponse
from rest_framework import serializers

from budgets.api.document_schema import DETECTION_LIMITS, DOCUMENT, EVALUATION, FINDING, FIT
from budgets.api.framework.json_schema import NUMBER, list_of, named, one_of, or_null, record
from budgets.api.framework.parsing import BoundedList, Payload, Strict, json_body, raw_body
from budgets.api.framework.routes import Routes
from budgets.calculator.services import fit_standards
from budgets.exports.services import reports
from labunc.accounts.access import UserRequest
from labunc.accounts.downloads import XLSX, send
from labunc.accounts.roles import Action
from labunc.metrology import Document, as_json, evaluate, read_document
from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.checks import MOST_POINTS
from labunc.metrology.monte_carlo.simulation import MAX_SEED
from labunc.metrology.monte_carlo.trials import MAX_TRIALS, MIN_TRIALS
from labunc.metrology.top_down import read_top_down
from labunc.web.simulation_limit import turn_to_simulate

routes = Routes("Evaluating")


class SimulationSerializer(Strict):
    monte_carlo = serializers.BooleanField(default=False, help_text="Also simulate (JCGM 101).")
    trials = serializers.IntegerField(
        min_value=MIN_TRIALS,
        max_value=MAX_TRIALS,
        required=False,
        help_text="Without it, as many as the figures need to settle.",
    )
    seed = serializers.IntegerField(min_value=0, max_value=MAX_SEED, required=False)


@routes.post("evaluate/", Action.READ, query=SimulationSerializer, body=DOCUMENT, gives=EVALUATION)
def evaluate_document(request: UserRequest, query: Payload) -> Payload:
    """Evaluate a budget document

    Giving `trials` or `seed` asks for Monte Carlo too.
    """
    return evaluated(read_document(raw_body(request)), query)


def evaluated(document: Document, query: Payload) -> Payload:
    """Evaluate a document with the options that SimulationSerializer has read."""
    simulates = query["monte_carlo"] or "trials" in query or "seed" in query
    with turn_to_simulate() if simulates else nullcontext():
        return as_json(evaluate(document, **query))


@routes.post("evaluate/report.xlsx", Action.READ, body=DOCUMENT, gives=XLSX)
def export_document_workbook(request: UserRequest) -> HttpResponse:
    """A budget document as a live Kragten workbook"""
    document = read_document(raw_body(request))
    return send(reports.document_workbook(user=request.user, document=document))


def _numbers(about: str, required: bool = False) -> serializers.ListField:
    return BoundedList(serializers.FloatField(), MOST_POINTS, required=required, help_text=about)


class StandardsSerializer(Strict):
    """A budget document's `calibration`, in which the sample may be left out."""

    x = _numbers("The standards' concentrations, one for each reading.", required=True)
    y = _numbers("Their signals.", required=True)
    model = serializers.ChoiceField(list(MODELS), required=False)
    weights = serializers.JSONField(required=False, help_text='A list, or a rule such as "1/x".')
    s = _numbers("Each point's standard deviation, for weights 1/s².")
    u_x = _numbers("With `u_y`, a fit with errors in both axes.")
    u_y = _numbers("The standard uncertainty of each signal.")
    blanks = _numbers("Signals of blanks, for the detection limits.")
    signals = _numbers("A sample's signals, to read it from the line.")
    concentration = serializers.FloatField(required=False, help_text="In place of `signals`.")
    replicates = serializers.IntegerField(required=False)
    signal_weight = serializers.FloatField(required=False)
    signal_u = serializers.FloatField(required=False)
    stated_u = serializers.FloatField(required=False)
    stated_u_rel = serializers.FloatField(required=False)


LINE = {"fit": FIT, "limits": or_null(DETECTION_LIMITS), "findings": list_of(FINDING)}
_SAMPLE = record({"value": NUMBER, "u": NUMBER, "dof": or_null(NUMBER)})
_FITTED = named("FittedLine", record(LINE | {"residuals": list_of(NUMBER)}, {"sample": _SAMPLE}))


@routes.post("evaluate/calibration/", Action.READ, body=StandardsSerializer, gives=_FITTED)
def fit_calibration(request: UserRequest, body: Payload) -> Payload:
    """Fit a calibration, and read a sample from it"""
    return as_json(fit_standards(body))


_SIZES = list_of(NUMBER)
_BIASES = {
    "one_crm": dict.fromkeys(("bias", "s", "n", "u_cref"), NUMBER),
    "several_crms": {"items": list_of(record(dict.fromkeys(("bias", "u_cref"), NUMBER)))},
    "proficiency_tests": {
        "items": list_of(record(dict.fromkeys(("bias", "s_R", "laboratories"), NUMBER)))
    },
    "recoveries": {"recoveries": _SIZES, "u_spike_components": _SIZES},
}
_QUALITY_CONTROL = record(
    {"bias": {"oneOf": [record({"from": one_of([key])} | own) for key, own in _BIASES.items()]}},
    {
        "within_lab": record({}, {"s": NUMBER, "control_limit_2s": NUMBER, "other": _SIZES}),
        "k": NUMBER,
    },
)
_OF_BIAS, _TOTALS = ("rms_bias", "u_cref", "u_mean", "u_bias"), ("u_rw", "u", "U")
_TOP_DOWN = record(
    dict.fromkeys((*_OF_BIAS, "k"), NUMBER) | dict.fromkeys(_TOTALS, or_null(NUMBER))
)


@routes.post(
    "evaluate/top-down/",
    Action.READ,
    body=named("QualityControlData", _QUALITY_CONTROL),
    gives=named("TopDown", _TOP_DOWN),
)
def evaluate_top_down(request: UserRequest) -> Payload:
    """Uncertainty from quality-control data (Nordtest TR 537)

    All figures are in one unit, usually per cent. Without `within_lab` there is no total.
    """
    found = read_top_down(json_body(request))
    of_bias = {name: getattr(found.bias, name) for name in _OF_BIAS}
    return as_json(of_bias | {name: getattr(found, name) for name in (*_TOTALS, "k")})
