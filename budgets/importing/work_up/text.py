"""A work-up as text for the terminal: the verdict, the findings, then the results."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from textwrap import fill

from budgets.importing.work_up.report import Json, WorkUp

_SHOWN = 5  # findings of one code
_WIDTH = 100


def lines(found: WorkUp) -> Iterator[str]:
    day = f", measured on {found.date}" if found.date else ""
    yield f"{found.layout}{day}"
    yield _verdict(found)
    by_code = defaultdict(list)
    for place in sorted(range(len(found.findings)), key=lambda at: at not in found.holding):
        finding = found.findings[place]
        by_code[finding["code"], place in found.holding].append(finding["message"])
    for (code, holds), messages in by_code.items():
        yield f"\n{code} ({len(messages)})" + ": holds results back" * holds
        yield from map(_item, messages[:_SHOWN])
        if len(messages) > _SHOWN:
            yield f"  {len(messages) - _SHOWN} more; --json lists them all."
    if found.notes:
        yield "\nHow the file was read"
        yield from map(_item, found.notes)
    if found.results:
        yield "\nResults, with U for a coverage of 95 %"
        yield from _table(found.results)


def _verdict(found: WorkUp) -> str:
    if not found.results:
        return "The file holds no samples, so there are no results."
    states = Counter(map(_state, found.results))
    said = ", ".join(f"{count} {state}" for state, count in states.most_common())
    verdict = "Results are held back" if states["held back"] else "No result is held back"
    return f"{verdict}. Of {len(found.results)}: {said}."


def _state(result: Json) -> str:
    if result["value"] is None:
        return "without figures"
    if not result["usable"]:
        return "held back"
    return "below the LOQ" if "below-loq" in result["findings"] else "usable"


def _table(results: list[Json]) -> Iterator[str]:
    rows = [("Sample", "Analyte", "Result", "k", "Findings")]
    for one in results:
        remarks = ["HELD BACK"] * (_state(one) == "held back") + one["findings"]
        k = f"{one['k']:.2f}" if one["k"] else ""
        rows.append((one["sample"], one["analyte"], one["reported"] or "-", k, ", ".join(remarks)))
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _item(text: str) -> str:
    return fill(text, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
