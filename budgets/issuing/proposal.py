"""What a test report for some samples would hold, and what stands in the way of issuing it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from budgets.issuing.details import Details, changes, details_of
from budgets.models import Budget, IssuedReport, Sample, State
from budgets.results.held_back import is_held_back
from budgets.results.panels import newest_results, with_records
from budgets.review.services import particulars
from budgets.review.services.differences import differences
from budgets.review.services.signature import fingerprint_of
from budgets.runs.services.samples import receipt_of
from labunc.errors import Invalid
from labunc.wording import some_of

MOST_SAMPLES = 200
MOST_RESULTS = 5_000
# What a test report takes from the signatures of its results, so it must not have changed since.
PRINTED = ("sample.matrix", "sample.reference", "run.date")


@dataclass(frozen=True)
class Proposal:
    samples: list[Sample]
    results: list[Budget]
    left_out: list[tuple[Budget, str]]  # each with why, in words for the customer
    replaces: IssuedReport | None

    @cached_property
    def details(self) -> Details:
        return details_of(self.samples, self.results)

    @property
    def changes(self) -> list[str]:
        return changes(self.replaces.details, self.details) if self.replaces else []

    @property
    def fingerprint(self) -> str:
        """Hash all that whoever authorises the report is shown."""
        left_out = [(one.pk, why) for one, why in self.left_out]
        replaces = self.replaces and self.replaces.pk
        return fingerprint_of(self.details, left_out, replaces, particulars.laboratory())

    @cached_property
    def missing_details(self) -> list[str]:
        """What must be entered for the samples, or corrected."""
        return list(_missing_details(self))

    @cached_property
    def obstacles(self) -> list[str]:
        return [*self.missing_details, *_obstacles(self)]


def propose(sample_ids: Collection[int], replaces: IssuedReport | None = None) -> Proposal:
    """Take each method's newest result for each analyte. An older one never stands in for it."""
    if not 0 < len(set(sample_ids)) <= MOST_SAMPLES:
        raise Invalid(f"Choose at least one sample, and at most {MOST_SAMPLES}.", "samples")
    found = Sample.objects.select_related("receipt__customer").in_bulk(sample_ids)
    if unknown := set(sample_ids) - found.keys():
        raise Invalid(f"There is no sample with the id {min(unknown)}.", "samples")
    samples = sorted(found.values(), key=_natural_order)
    of_sample = defaultdict(list)
    stored = Budget.objects.results().live().filter(sample__in=samples, run__retired=False)
    for budget in with_records(stored).defer("shares"):
        of_sample[budget.sample_id].append(budget)
    newest = [one for sample in samples for one in newest_results(of_sample[sample.pk])]
    if len(newest) > MOST_RESULTS:
        raise Invalid(f"A test report holds at most {MOST_RESULTS:,} results.", "samples")
    judged = [(one, _why_not(one)) for one in newest]
    results = [one for one, why in judged if not why]
    return Proposal(samples, results, [(one, why) for one, why in judged if why], replaces)


def _natural_order(sample: Sample) -> list[str]:
    """Sort "Paper 2" before "Paper 10"."""
    parts = re.split(r"([0-9]+)", sample.code.casefold())
    return [part.zfill(20) if index % 2 else part for index, part in enumerate(parts)]


def _why_not(budget: Budget) -> str:
    if budget.state == State.WITHDRAWN:
        return "withdrawn"
    if is_held_back(budget):
        return "held back by a failed check"
    if budget.state != State.APPROVED:
        return "being amended" if budget.is_amendment else "not approved"
    return "its records have changed since it was approved" if budget.outdated else ""


def _missing_details(proposal: Proposal) -> Iterator[str]:
    receipts = {sample: receipt_of(sample) for sample in proposal.samples}
    customers = {one["customer"]: one["customer_address"] for one in receipts.values()}
    if nameless := [sample.code for sample, one in receipts.items() if not one["customer"]]:
        yield f"No customer is given for {some_of(nameless)}."
    elif len(customers) > 1:
        yield f"A report goes to one customer, but these samples are from {some_of(customers)}."
    elif not all(customers.values()):
        yield f"No address is given for {some_of(customers)}."
    if bare := [s.code for s, one in receipts.items() if not (one["description"] or s.matrix)]:
        yield f"No description is given for {some_of(bare)}."
    by_id = {sample.pk: one["received_on"] or one["sampled_on"] for sample, one in receipts.items()}
    if early := [
        f"{one.sample.code} (tested on {one.run.date})"
        for one in proposal.results
        if (day := by_id[one.sample_id]) and one.run.date < day
    ]:
        yield f"By the dates given, {some_of(early)} came to the laboratory after the test."


def _obstacles(proposal: Proposal) -> Iterator[str]:
    laboratory, replaces = particulars.laboratory(), proposal.replaces
    if not (laboratory["name"] and laboratory["address"]):
        yield "A test report needs the laboratory's name and address: see the page Laboratory."
    if replaces and (newer := IssuedReport.objects.filter(replaces=replaces).first()):
        yield f"{replaces} has been replaced by {newer}. Amend that one instead."
    # An amendment may be left with no result of a sample: that is how one is taken back.
    covered = {one["id"] for one in replaces.details["samples"]} if replaces else set()
    covered |= {one.sample_id for one in proposal.results}
    if empty := [sample.code for sample in proposal.samples if sample.pk not in covered]:
        yield f"There is no approved result that can be reported for {some_of(empty)}."
    chosen = Budget.objects.filter(pk__in=[one.pk for one in proposal.results])
    if edited := [one.label for one in differences(chosen) if one.key in PRINTED]:
        yield (
            f"Changed since the results were signed: {'; '.join(edited[:6])}. "
            "Amend the results, so that the report can print it."
        )
    if not replaces and (earlier := _reports_of_earlier_revisions(proposal)):
        yield (
            f"An earlier revision of these results went out in {some_of(earlier)}. "
            "Amend that report, so that the new one names it."
        )


def _reports_of_earlier_revisions(proposal: Proposal) -> list[str]:
    amended = {(b.run_id, b.sample_id, b.analyte) for b in proposal.results if b.revision > 1}
    if not amended:
        return []
    links = IssuedReport.results.through.objects.filter(
        budget__sample__in=proposal.samples, budget__latest=False, issuedreport__replacement=None
    )
    reported = links.values_list(
        "issuedreport__number", "budget__run", "budget__sample", "budget__analyte"
    )
    return sorted({row[0] for row in reported if row[1:] in amended})
