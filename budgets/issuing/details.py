"""What a test report says of its customer, samples and results, and how two such sets differ.

`IssuedReport.details` stores these keys, and the audit trail holds them.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from budgets.issuing.analyte_names import printed_name
from budgets.models import Budget, Sample
from budgets.runs.services.samples import receipt_of

Details = dict[str, Any]

SAMPLE_LABELS = {
    "matrix": "matrix",
    "reference": "reference",
    "description": "description",
    "sampled_on": "date of sampling",
    "received_on": "date of receipt",
}


def details_of(samples: Sequence[Sample], results: Sequence[Budget]) -> Details:
    first = receipt_of(samples[0])
    return {
        "customer": {"name": first["customer"], "address": first["customer_address"]},
        "samples": [_of_sample(one) for one in samples],
        "results": [
            {
                "id": one.pk,
                "sample": one.sample_id,
                "method": one.version.method_id,
                "analyte": one.analyte,
                "printed_name": str(printed_name(one)),
                "reported": one.reported,
                "measured": one.run.date.isoformat(),
            }
            for one in results
        ],
    }


def _of_sample(sample: Sample) -> dict[str, Any]:
    known = vars(sample) | receipt_of(sample)
    texts = {name: str(known[name] or "") for name in SAMPLE_LABELS}
    return {"id": sample.pk, "code": sample.code, **texts}


def changes(old: Details, new: Details) -> list[str]:
    """Name each change in a sentence, as an amendment must (7.8.8.1)."""
    return list(_changes(old, new))


def _changes(old: Details, new: Details) -> Iterator[str]:
    for name in ("name", "address"):
        yield from _changed(f"Customer, {name}", old["customer"][name], new["customer"][name])
    before, after = ({one["id"]: one for one in side["samples"]} for side in (old, new))
    for pk, sample in (before | after).items():
        if pk not in before or pk not in after:
            yield f"{sample['code']}: {'added' if pk in after else 'no longer reported'}."
            continue
        for name, label in SAMPLE_LABELS.items():
            yield from _changed(f"{sample['code']}, {label}", before[pk][name], sample[name])
    was, now = (
        {(one["sample"], one["method"], one["analyte"]): one for one in side["results"]}
        for side in (old, new)
    )
    for key, result in (was | now).items():
        if key[0] in before and key[0] in after:
            analyte = result.get("printed_name", result["analyte"])  # older reports have none
            name = f"{analyte} in {after[key[0]]['code']}"
            yield from _result_changes(name, was.get(key), now.get(key))


def _result_changes(
    name: str, old: dict[str, Any] | None, new: dict[str, Any] | None
) -> Iterator[str]:
    if old and new:
        said = [
            *_changed(name, old["reported"], new["reported"], quotes=False),
            *_changed(f"{name}, date of test", old["measured"], new["measured"]),
        ]
        yield from said or [f"{name}: revised, with the same figure."] * (old["id"] != new["id"])
    elif old:
        yield f"{name}: was {old['reported']}, and is no longer reported."
    else:
        yield f"{name}: added."


def _changed(name: str, old: str, new: str, quotes: bool = True) -> Iterator[str]:
    def shown(text: str) -> str:
        text = text.replace("\n", ", ")
        return "not given" if not text else f"“{text}”" if quotes else text

    if old != new:
        yield f"{name}: was {shown(old)}, now {shown(new)}."
