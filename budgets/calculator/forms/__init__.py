"""The calculator's form: a whole budget document, typed in grids."""

from budgets.calculator.forms.form import CalculatorForm

__all__ = ["CalculatorForm"]
