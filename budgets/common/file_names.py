"""Names exports and the files inside them."""

import re

from budgets.models import Budget

LONGEST = 60


def title_of(budget: Budget) -> str:
    number = f", determination {budget.determination}" * bool(budget.determination)
    return f"{budget}{number}"


def file_stem(*parts: object) -> str:
    """Join the parts into a file name that every system can store and unpack, in any script."""
    words = (re.sub(r"[\W_]+", "-", str(part)).strip("-") for part in parts)
    short = (word.encode()[:LONGEST].decode(errors="ignore") for word in words)
    return "-".join(filter(None, short))


def safe_name(name: str) -> str:
    """Clean an uploaded file's name, changing only what some system would refuse."""
    return re.sub(r"[^\w .,()+-]", "_", name).encode()[-200:].decode(errors="ignore")
