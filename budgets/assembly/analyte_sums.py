"""The budget document of a sum or ratio of a sample's analytes."""

from collections.abc import Mapping
from dataclasses import replace

from budgets.domain.causes import Incomplete, Page, causes_in, incomplete
from budgets.domain.definition import AnalyteSum
from budgets.domain.entries import split_key
from budgets.domain.run_data import RunData
from labunc.errors import Invalid
from labunc.metrology import Document, Result
from labunc.metrology.sums import Part, sum_document


def sum_of(
    data: RunData, sample: str, wanted: AnalyteSum, results: Mapping[str, Result | Invalid]
) -> Document | Invalid:
    """`results` are the sample's, by analyte."""
    sound = {}
    for name in wanted.analytes:
        result = results.get(name)
        if result is None:
            return incomplete(f"{wanted.name} needs a result for {name}. Measure it.", Page.SAMPLES)
        if isinstance(result, Invalid):
            return Incomplete(*causes_in(result), message=f"{name}: {result}")
        sound[name] = result
    parts, over = (
        [Part(name, sound[name], factor) for name, factor in side.items()]
        for side in (wanted.parts, wanted.over)
    )
    common = data.once("common to analytes", lambda: _common_to_analytes(data))
    key = f"run {data.run.code}, sample {sample}"
    try:
        document = sum_document(parts, over, below_loq=wanted.below_loq, common=common, key=key)
    except Invalid as problem:
        return problem
    about = dict(parts[0].result.document.about) | {"analyte": wanted.name}
    return replace(
        document,
        title=f"{wanted.name} in {sample}",
        about={name: text for name, text in about.items() if name != "line"},
        labels={"y": wanted.name},
        limits=wanted.limits,
    )


def _common_to_analytes(data: RunData) -> set[str]:
    """The symbols that are one measurement for all of a portion's analytes, such as its mass."""
    layers = [data.definition.entries, data.entries, *(one.entries for one in data.determinations)]
    specific = {name for layer in layers for name, _, analyte in map(split_key, layer) if analyte}
    return {
        symbol.name
        for symbol in data.definition.symbols
        if not (symbol.kind.by_analyte or symbol.name in specific)
        and not any(asked.per_analyte and not asked.advanced for asked in symbol.fields.values())
    }
