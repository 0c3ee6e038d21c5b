from budgets.models.batch import BatchDecision, RunAssessment
from budgets.models.budget import Budget
from budgets.models.imports import RunImport, SavedMapping, Upload
from budgets.models.method import Method, MethodVersion
from budgets.models.report import KeptReport
from budgets.models.review import Comment, State
from budgets.models.run import Determination, Run, Solution
from budgets.models.sample import Sample
from budgets.models.validation import ControlPeriod, ControlResult, Study

__all__ = [
    "BatchDecision",
    "Budget",
    "Comment",
    "ControlPeriod",
    "ControlResult",
    "Determination",
    "KeptReport",
    "Method",
    "MethodVersion",
    "Run",
    "RunAssessment",
    "RunImport",
    "Sample",
    "SavedMapping",
    "Solution",
    "State",
    "Study",
    "Upload",
]
