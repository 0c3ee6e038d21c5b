"""A budget's `problem`: why it has no figures. It is stored as text, written and read here."""

import re

from budgets.domain.definition import Definition, Symbol

_NEXT_MISSING = re.compile(r'(?<=\.) (?="[^"]+" is missing\.)')
_OF_DETERMINATION = re.compile(r"^Determination \d+: ")


def of_symbol(symbol: Symbol, message: str) -> str:
    return f"{symbol.title} ({symbol.name}): {message}"


def of_determination(number: int, problem: str) -> str:
    return f"Determination {number}: {problem}"


def by_symbol(definition: Definition, problem: str) -> list[tuple[str, str]]:
    """Each message with the name of its symbol, which is empty for one about the whole budget."""
    heads = {of_symbol(symbol, ""): symbol.name for symbol in definition.symbols}
    problem = _OF_DETERMINATION.sub("", problem)
    if not heads:
        return [("", problem)]
    first, *rest = re.split(f"({'|'.join(map(re.escape, heads))})", problem)
    parts = [
        (heads[head], message)
        for head, text in zip(rest[::2], rest[1::2], strict=True)
        for message in _NEXT_MISSING.split(text.strip())
    ]
    return [("", first.strip()), *parts] if first.strip() else parts
