"""What a budget's U would be after a change, and which changes gain most. Nothing here writes."""

from budgets.improve.what_if.advice import Advice, advise
from budgets.improve.what_if.levers import Changes, Lever
from budgets.improve.what_if.trial import Trial, WhatIf

__all__ = ["Advice", "Changes", "Lever", "Trial", "WhatIf", "advise"]
