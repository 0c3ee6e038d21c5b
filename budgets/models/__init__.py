from budgets.models.batch import BatchDecision, RunAssessment
from budgets.models.budget import Budget
from budgets.models.claim import Claim
from budgets.models.compact import DocumentBase
from budgets.models.imports import RunImport, SavedMapping, Upload
from budgets.models.method import Method, MethodVersion
from budgets.models.report import IssuedReport, KeptReport
from budgets.models.review import Comment, State
from budgets.models.run import Determination, Run, Solution
from budgets.models.sample import Customer, Receipt, Sample
from budgets.models.signature import Signature
from budgets.models.validation import ControlPeriod, ControlResult, Study

__all__ = [
    "BatchDecision",
    "Budget",
    "Claim",
    "Comment",
    "ControlPeriod",
    "ControlResult",
    "Customer",
    "Determination",
    "DocumentBase",
    "IssuedReport",
    "KeptReport",
    "Method",
    "MethodVersion",
    "Receipt",
    "Run",
    "RunAssessment",
    "RunImport",
    "Sample",
    "SavedMapping",
    "Signature",
    "Solution",
    "State",
    "Study",
    "Upload",
]
