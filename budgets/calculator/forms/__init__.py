"""The calculator's form: a whole budget document, typed in grids."""

from budgets.calculator.forms.document import CalculatorForm

__all__ = ["CalculatorForm"]
