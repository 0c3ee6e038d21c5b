"""The engine: budget documents and their evaluation. It needs no Django and no database.

The names below are public. pint and SciPy are loaded only by a budget that needs them.
"""

from labunc.metrology.arrays import ArrayResult, evaluate_arrays
from labunc.metrology.calibration import Calibration
from labunc.metrology.comparison import Difference, difference
from labunc.metrology.compiler import check_units
from labunc.metrology.determinations import mean_document
from labunc.metrology.document import (
    Bounds,
    Component,
    Correlation,
    Coverage,
    Document,
    Evidence,
    Finding,
    Input,
    Limits,
    Recovery,
    Reporting,
)
from labunc.metrology.equation import parse_equation
from labunc.metrology.evaluation import evaluate
from labunc.metrology.findings import FINDING_TITLES
from labunc.metrology.first_order import evaluate_many
from labunc.metrology.propagation import check_correlations
from labunc.metrology.reading import read_document
from labunc.metrology.results import (
    ComponentResult,
    Conformity,
    Evaluation,
    InputResult,
    MonteCarlo,
    Node,
    Result,
)
from labunc.metrology.units import convert, parse_unit
from labunc.metrology.writing import as_json, document_text

__all__ = [
    "FINDING_TITLES",
    "ArrayResult",
    "Bounds",
    "Calibration",
    "Component",
    "ComponentResult",
    "Conformity",
    "Correlation",
    "Coverage",
    "Difference",
    "Document",
    "Evaluation",
    "Evidence",
    "Finding",
    "Input",
    "InputResult",
    "Limits",
    "MonteCarlo",
    "Node",
    "Recovery",
    "Reporting",
    "Result",
    "as_json",
    "check_correlations",
    "check_units",
    "convert",
    "difference",
    "document_text",
    "evaluate",
    "evaluate_arrays",
    "evaluate_many",
    "mean_document",
    "parse_equation",
    "parse_unit",
    "read_document",
]
