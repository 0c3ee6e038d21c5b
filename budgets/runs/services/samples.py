"""Registering samples. Their determinations are entered with a run."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.assembly.recompute import recompute_runs
from budgets.common.editing import assign
from budgets.domain.fields import clean_text
from budgets.models import Customer, Receipt, Run, Sample
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid

DETAILS = ("code", "matrix", "reference", "note")
RECEIPT = ("customer", "customer_address", "description", "sampled_on", "received_on")


@transaction.atomic
def create_sample(*, user: User, code: str, **details: Any) -> Sample:
    """Register a sample with any of DETAILS and RECEIPT."""
    require(user, Action.ENTER)
    sample, receipt = Sample(), {name: details.pop(name) for name in RECEIPT if name in details}
    assign(sample, {"code": code, **details}, DETAILS)
    audit.save(user=user, record=sample, action="created")
    _save_receipt(user, sample, receipt, "")
    return sample


@transaction.atomic
def update_sample(*, user: User, sample: Sample, reason: str = "", **changes: Any) -> Sample:
    """Change any of DETAILS and RECEIPT, or `retired`."""
    require(user, Action.ENTER)
    sample = Sample.objects.get(pk=sample.pk)
    receipt = {name: changes.pop(name) for name in RECEIPT if name in changes}
    _save_receipt(user, sample, receipt, reason)
    before = audit.snapshot(sample)
    assign(sample, changes, (*DETAILS, "retired"))
    if audit.snapshot(sample) == before:
        return sample
    if sample.retired != before["retired"]:
        reason = needed_reason(reason)
    renamed = sample.code != before["code"]
    if renamed and sample.budgets.filter(approved_at__isnull=False).exists():
        raise Conflict(f"Results were approved under the code {before['code']}, so it stays.")
    audit.save(user=user, record=sample, action="changed", reason=reason)
    if renamed:
        runs = Run.objects.filter(determinations__sample=sample).distinct()
        recompute_runs(user, runs, "A sample's code was changed.")
    return sample


def receipt_of(sample: Sample) -> dict[str, Any]:
    """A sample's RECEIPT, as the services take it: the customer by name."""
    receipt = getattr(sample, "receipt", None) or Receipt()
    customer = receipt.customer or Customer()
    own = {name: getattr(receipt, name) for name in RECEIPT[2:]}
    return {"customer": customer.name, "customer_address": customer.address, **own}


def _save_receipt(user: User, sample: Sample, changes: Mapping[str, Any], reason: str) -> None:
    if not changes:
        return
    receipt = Receipt.objects.filter(sample=sample).first() or Receipt(sample_id=sample.pk)
    before = audit.snapshot(receipt)
    own = RECEIPT[2:]
    assign(receipt, {name: changes[name] for name in own if name in changes}, own)
    receipt.description = receipt.description.replace("\r\n", "\n")  # as browsers send it
    for name in ("sampled_on", "received_on"):
        if (day := getattr(receipt, name)) and day > timezone.localdate():
            raise Invalid(f"{day} is in the future.", name)
    if receipt.sampled_on and receipt.received_on and receipt.received_on < receipt.sampled_on:
        raise Invalid(
            f"It cannot have been received before it was sampled, on {receipt.sampled_on}.",
            "received_on",
        )
    name = changes.get("customer", receipt.customer.name if receipt.customer else "")
    address = changes.get("customer_address", "")
    receipt.customer = _customer(user, name, address, receipt.customer, reason)
    if audit.snapshot(receipt) != before:
        sample.receipt = receipt
        action = "changed" if receipt.pk else "created"
        audit.save(user=user, record=receipt, action=action, reason=reason)


def _customer(
    user: User, name: str, address: str, so_far: Customer | None, reason: str
) -> Customer | None:
    """Find or register the customer of this name. An empty address keeps the known one."""
    typed = Customer()
    try:
        assign(typed, {"address": address}, ["address"])
        address, name = typed.address.replace("\r\n", "\n"), clean_text(name)
        if not name:
            if address and not (so_far and address == so_far.address):
                raise Invalid("Name the customer whose address this is.")
            return None
        customer = Customer.objects.filter(name__iexact=name).first()
        if customer is None:
            assign(typed, {"name": name, "address": address}, ["name", "address"])
            return audit.save(user=user, record=typed, action="created")
    except Invalid as error:
        raise Invalid(
            str(error), "customer_address" if "address" in error.problems else "customer"
        ) from None
    # The address of the customer so far is what a form still shows, and is not meant for this one.
    if address and address not in (customer.address, so_far and so_far.address):
        customer.address = address
        audit.save(user=user, record=customer, action="changed", reason=reason)
    return customer


def samples_named(user: User, codes: Collection[str]) -> dict[str, Sample]:
    """Fetch the samples of these codes, registering the new ones. For other services to call."""
    samples = Sample.objects.in_bulk(list(codes), field_name="code")
    new = [Sample(code=code) for code in dict.fromkeys(codes) if code not in samples]
    audit.save_many(user=user, records=new, action="created")
    return samples | {sample.code: sample for sample in new}
