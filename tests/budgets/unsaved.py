"""Runs as plain values, worked out with no database."""

from datetime import date

from budgets.assembly import outcomes
from budgets.domain.batch.verdict import verdict_of
from budgets.domain.method_file import read_definition
from budgets.domain.method_templates import templates
from budgets.domain.records import (
    DeterminationData,
    Learned,
    RunDetails,
    SampleName,
    SolutionData,
)
from budgets.domain.run_data import RunData
from instruments.register import Register

DAY = date(2025, 3, 3)


class NoHistory:
    def series(self, kind, name):
        return []

    def charts(self, *_, **__):
        return {}


def plain_method(analytes=("Cu",), **changes):
    content = templates()["plain"].content | {"analytes": [{"name": name} for name in analytes]}
    content["entries"] |= {"f_std.stock_percent": 0, **changes.pop("entries", {})}
    return content | changes


def row(name, kind="sample", analyte="Cu", *, dilution=None, series=1, of="", **reading):
    """One solution with one line's reading. `readings` gives several."""
    readings = reading.pop("readings", None) or {analyte: reading}
    entries = {"d.factor": dilution} if dilution else {}
    return {"name": name, "kind": kind, "series": series, "of": of} | {
        "readings": readings,
        "entries": entries,
    }


def run_data(rows, method=None, learned=None, ordered=True, **more):
    solutions, determinations, samples, counts = [], [], {}, {}
    for at, one in enumerate(rows):
        common = {"pk": at + 1, "position": at, "sequence": at if ordered else None}
        common |= {key: one[key] for key in ("name", "readings", "series")}
        if one["kind"] != "sample":
            solutions.append(SolutionData(kind=one["kind"], spike_of=one["of"], **common))
            continue
        sample = samples.setdefault(one["name"], SampleName(len(samples) + 1, one["name"]))
        counts[sample] = counts.get(sample, 0) + 1
        determinations.append(
            DeterminationData(
                sample=sample, number=counts[sample], entries=one["entries"], **common
            )
        )
    return RunData(
        run=RunDetails(1, "R-1", DAY, True, "", 1, "Simulated", 1, 1),
        definition=read_definition(method or plain_method()),
        entries={},
        solutions=solutions,
        determinations=determinations,
        register=Register(DAY),
        records=NoHistory(),
        learned=learned or Learned(),
        **more,
    )


def results_of(data):
    """By sample and analyte."""
    return {(o.sample.code, o.analyte): o.result for o in outcomes(data) if not o.determination}


def findings_of(data):
    means = (outcome.disagreement for outcome in outcomes(data))
    return [*verdict_of(data).findings, *filter(None, means)]
