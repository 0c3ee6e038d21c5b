"""The mean of several determinations, as a budget document of its own."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from labunc.errors import Invalid
from labunc.metrology.document import Correlation, Document, Input, Reporting
from labunc.metrology.equation import parse_equation
from labunc.metrology.first_order import results_of
from labunc.metrology.judgement import BELOW_LOQ
from labunc.metrology.quantities import Term, quantity_of
from labunc.metrology.results import Result
from labunc.metrology.type_a import root_mean_square

SOURCE = "determinations"
JUDGED_AGAIN = ("low-dof", "correlated-dof", "impossible", "no-decision")

# An input's name, one of its terms, and that term's effect on the result of each determination.
Effect = tuple[str, Term, list[float]]


def mean_document(determinations: Sequence[Document | Result]) -> Document:
    """The mean as in the thesis on isotope dilution: u = √(Σuᵢ²/n + s²/n).

    The equation is the mean plus a correction of zero for each input of the determinations, in
    the result's unit, whose components are the root mean square of what they contribute there.
    Results save evaluating their documents again.
    """
    results = checked_results(determinations)
    if len(results) == 1:
        return results[0].document
    scatter = Input(
        "mean",
        label=f"scatter of {len(results)} determinations",
        readings=[result.value for result in results],
    )
    return document_of_mean(results, scatter, _mean_terms(effects_of(results)))


def checked_results(determinations: Sequence[Document | Result]) -> list[Result]:
    results = results_of(determinations)
    if not results:
        raise Invalid("A mean needs at least one determination.")
    if len(units := {result.unit for result in results}) > 1:
        raise Invalid(
            f"The determinations have the units {' and '.join(sorted(units))}. Give them one.",
            "unit",
        )
    return results


def document_of_mean(
    results: Sequence[Result], mean: Input, terms: Iterable[tuple[str, Term]], source: str = SOURCE
) -> Document:
    """The budget of `mean`, with these terms as corrections to it, by their inputs' names."""
    first, documents = results[0].document, [result.document for result in results]
    unit = results[0].unit if any(given.unit for given in first.inputs) else ""
    corrections = list(_corrections(results, terms, unit))
    measurand = parse_equation(first.equation).measurand
    name = f"{measurand}_{mean.name}"
    while any(given.name == name for given in corrections):
        name += "_"
    reporting = _reporting(results)
    again = (*JUDGED_AGAIN, *([BELOW_LOQ] if reporting and reporting.loq is not None else []))
    findings = [one for result in results for one in result.findings if one.code not in again]
    return Document(
        equation=f"{measurand} = " + " + ".join([name, *(given.name for given in corrections)]),
        inputs=(replace(mean, name=name, unit=unit, source=source), *corrections),
        unit=results[0].unit,
        correlations=tuple(_correlations(results, corrections)),
        coverage=first.coverage,
        limits=first.limits,
        title=first.title,
        date=first.date if all(one.date == first.date for one in documents) else None,
        about={key: text for key, text in dict(first.about).items() if _common(documents, key)},
        labels={key: text for key, text in dict(first.labels).items() if key == measurand},
        findings=tuple(dict.fromkeys(findings)),
        bounds=first.bounds,
        reporting=reporting,
    )


def _reporting(results: Sequence[Result]) -> Reporting | None:
    """A mean is judged by its own value, against the mean of its determinations' limits."""
    if not results[0].document.reporting:
        return None
    limits = [result.loq for result in results if result.loq is not None]
    loq = math.fsum(limits) / len(limits) if len(limits) == len(results) else None
    held_back = any(result.held_back for result in results)
    return Reporting(loq, held_back=held_back, factor=results[0].document.reporting.factor)


def _common(documents: Sequence[Document], key: str) -> bool:
    return len({dict(document.about).get(key) for document in documents}) == 1


def _corrections(
    results: Sequence[Result], named: Iterable[tuple[str, Term]], unit: str
) -> Iterator[Input]:
    terms = defaultdict(list)
    for name, term in named:
        terms[name].append(term)
    inputs = defaultdict(list)
    for result in results:
        for given in result.document.inputs:
            inputs[given.name].append(given)
    for name, alike in inputs.items():
        yield Input(
            name,
            label=alike[0].label,
            unit=unit,
            value=0.0,
            components=tuple(term.component() for term in terms[name]),
            source=alike[0].source,
            evidence=tuple(dict.fromkeys(one for given in alike for one in given.evidence)),
        )


def effects_of(results: Sequence[Result], any_dof: bool = False) -> list[Effect]:
    """Match the determinations' terms by all but their size and, with `any_dof`, their dof."""
    effects: dict[object, Effect] = {}
    for index, result in enumerate(results):
        seen: Counter[object] = Counter()
        for given in result.document.inputs:
            sensitivity = result.sensitivities[given.name]
            for term in quantity_of(given).terms:
                sizeless = term._replace(load=0.0, divisor=1.0)
                kind = given.name, sizeless._replace(dof=0.0) if any_dof else sizeless
                seen[kind] += 1
                key = kind, seen[kind]
                _, known, sizes = effects.get(key) or ("", sizeless, [0.0] * len(results))
                sizes[index] = 0.0 if math.isnan(sensitivity) else sensitivity * term.load
                effects[key] = given.name, known._replace(dof=min(known.dof, term.dof)), sizes
    return list(effects.values())


def _mean_terms(effects: Sequence[Effect]) -> Iterator[tuple[str, Term]]:
    """Average each effect over the determinations.

    A shared source keeps its key for its mean effect, so that it still cancels against another
    sample. What the mean square holds beyond that becomes a term of this budget alone.
    """
    by_key = defaultdict(list)
    for _, term, sizes in effects:
        by_key[term.shared].append(sizes)
    spent = set()
    for name, term, sizes in effects:
        if not term.shared:
            yield name, term._replace(load=root_mean_square(sizes))
            continue
        totals = [math.fsum(column) for column in zip(*by_key[term.shared], strict=True)]
        common, size = math.fsum(totals) / len(totals), root_mean_square(totals)
        load = math.fsum(sizes) / len(sizes)
        rest = root_mean_square([total - common for total in totals])
        if rest <= 1e-13 * abs(load) or rest <= 0.01 * size:
            # Too little for a row of its own: it moves the term by at most 0.005 %.
            yield name, term._replace(load=load * (size / abs(common) if rest < size / 2 else 1))
            continue
        ensemble = term.ensemble or term.shared
        yield name, term._replace(load=load, ensemble=ensemble)
        if term.shared not in spent:
            spent.add(term.shared)
            yield name, term._replace(load=rest, shared=None, ensemble=ensemble)


def _correlations(results: Sequence[Result], corrections: Sequence[Input]) -> Iterator[Correlation]:
    """The r that gives each pair its mean covariance."""
    covariances: dict[tuple[str, ...], float] = defaultdict(float)
    for result in results:
        for one in result.document.correlations:
            covariance = one.r * result.effect_of(one.a) * result.effect_of(one.b)
            covariances[tuple(sorted((one.a, one.b)))] += covariance / len(results)
    u = {given.name: quantity_of(given).u for given in corrections}
    for (a, b), covariance in covariances.items():
        if covariance and u[a] and u[b]:
            yield Correlation(a, b, max(-1.0, min(1.0, covariance / u[a] / u[b])))
