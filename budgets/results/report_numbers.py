"""Finding a record by the number that is printed on its report."""

import re

from budgets.models import Budget, Claim, IssuedReport, MethodVersion, Run, Sample

Reported = Budget | Claim | IssuedReport | MethodVersion | Run | Sample

_ID, _HASH = "([0-9]{1,9})", "[0-9a-f]{8}"
# Each pattern's groups are the values of the lookups beside it.
_NUMBERS: tuple[tuple[str, type[Reported], tuple[str, ...]], ...] = (
    ("(TR-[0-9]{4}-[0-9]+)", IssuedReport, ("number__iexact",)),
    (f"B-{_ID}", Budget, ("pk",)),
    (f"S-{_ID}-{_HASH}", Sample, ("pk",)),
    (f"R-{_ID}-{_HASH}", Run, ("pk",)),
    (f"M-{_ID}-{_ID}-{_HASH}", MethodVersion, ("method", "number")),
    (f"U-{_ID}-{_ID}", Claim, ("method", "number")),
)


def record_numbered(query: str) -> Reported | None:
    """Find what the report with this number, such as TR-2026-0002 or B-73, is about."""
    for pattern, model, lookups in _NUMBERS:
        if number := re.fullmatch(pattern, query, re.IGNORECASE):
            wanted = dict(zip(lookups, number.groups(), strict=True))
            return model.objects.filter(**wanted).first()
    return None
