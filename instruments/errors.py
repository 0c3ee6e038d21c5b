"""The refusal that is mended in the register."""

from labunc.errors import Invalid


class RegisterProblem(Invalid):
    """An item or its certificate is missing, or cannot serve."""
