"""The finding of a budget that rests on equipment which failed a check."""

from collections.abc import Iterable, Mapping

from budgets.domain.sources.approved_result import KEY as OTHER_RESULT
from instruments.register import Register
from labunc.metrology.document import Finding, Input

CODE = "equipment-check-failed"


def failed_equipment(register: Register, inputs: Iterable[Input]) -> list[Finding]:
    """One finding for each item in doubt on the register's day, at the first input that uses it."""
    found: dict[str, Finding] = {}
    for given in inputs:
        if given.source == OTHER_RESULT:  # it was measured, and is judged, on a day of its own
            continue
        for ref in (one.ref for one in given.evidence):
            # The register is read only for a certificate: `labunc work-up` has no database.
            if ref.startswith("certificate:") and ref in register.in_doubt and ref not in found:
                message = (
                    f"{register.in_doubt[ref].description} On {register.day} it may have erred by "
                    "more than U allows for. Measure again with equipment that has passed, or "
                    "show that an error of this size does not matter here."
                )
                found[ref] = Finding(CODE, message, given.name)
    return list(found.values())


def count_failed(findings: Iterable[Mapping[str, str]]) -> int:
    """How many failed checks a budget's stored findings tell of."""
    return sum(finding["code"] == CODE for finding in findings)
