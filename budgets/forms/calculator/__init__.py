"""The calculator's form: a whole budget document, typed in grids."""

from budgets.forms.calculator.form import CalculatorForm

__all__ = ["CalculatorForm"]
