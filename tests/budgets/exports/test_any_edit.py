"""Any field of any record is edited after signing: each report is unchanged, or is refused.

The edits go straight to the rows, so they reach further than any page or route does. Reports are
compared as they are laid out, with nothing kept from one time to the next.
"""

import random
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import IntegrityError, models, transaction

from budgets.exports.pdf import budget as budget_pdf
from budgets.exports.services import reports
from budgets.models import Budget
from budgets.runs.services.samples import create_sample
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.snapshots import audited_models
from labunc.errors import Conflict
from tests.budgets import make_run, portion, result
from tests.budgets.review import approve, submitted_run

# The marks OUTDATED and SUPERSEDED are meant to follow these, as `test_pdf.py` shows.
MARKS = {"budgets.Budget.outdated", "budgets.Budget.state", "budgets.MethodVersion.state"}
# Services never change these in a signed budget; they follow from its document, and
# `labunc verify` recomputes them.
DERIVED = {f"budgets.Budget.{name}" for name in Budget.audit_ignored} - {"budgets.Budget.document"}


def other_value(field, old, chance):
    if isinstance(field, models.ForeignKey):
        others = list(
            field.related_model._base_manager.exclude(pk=old).values_list("pk", flat=True)
        )
        return chance.choice(others) if others else None
    if isinstance(field, models.BooleanField):
        return not old
    if isinstance(field, models.DateField):
        return (old or field.to_python("2020-01-02")) + timedelta(days=chance.randint(1, 9))
    if isinstance(field, models.IntegerField | models.FloatField):
        return (old or 0) + chance.randint(1, 9)
    if isinstance(field, models.BinaryField):
        return chance.randbytes(8)
    if isinstance(field, models.JSONField):
        return (
            old | {"measurand": "Edited"}
            if isinstance(old, dict)
            else [*(old or ()), *(old or [1])]
        )
    return f"Edited {chance.randint(0, 99)}"


@pytest.mark.filterwarnings("ignore:.*naive datetime")
def test_no_edit_reaches_a_signed_report(analyst, qa, monkeypatch):
    update_laboratory(user=qa, name="Laboratory", address="Street")
    make_run(analyst, code="Another", determinations=[])
    create_sample(user=analyst, code="Z")
    spilt = replace(portion("C"), left_out="Spilt")
    run = submitted_run(analyst, qa, determinations=[portion(al=1500.0), spilt])
    approve(qa, run)
    budget = result(run)

    monkeypatch.setattr(
        reports, "typeset", lambda report, head: repr((replace(report, time=None), head)).encode()
    )
    monkeypatch.setattr(reports, "pdf_of", lambda user, subject, records, make: make()[1])
    monkeypatch.setattr(reports, "workbook", lambda *given, **more: repr((given, more)).encode())
    monkeypatch.setattr(budget_pdf, "evaluate", _without_monte_carlo(budget_pdf.evaluate))
    makers = [
        lambda: reports.budget_report(user=qa, budget=budget),
        lambda: reports.budget_workbook(user=qa, budget=budget),
        lambda: reports.sample_report(user=qa, sample=budget.sample),
        lambda: reports.run_report(user=qa, run=run),
        lambda: reports.method_report(user=qa, version=run.version),
    ]
    signed = [make().content for make in makers]
    chance = random.Random(15)

    def outcomes(model, fields):
        """Edit these fields of every row. A refusal may hide a change, so then try each half."""
        with transaction.atomic():
            edited = [one for one in fields if _edit_all(model._base_manager.all(), one, chance)]
            found = {_outcome(*pair) for pair in zip(makers, signed, strict=True) if edited}
            transaction.set_rollback(True)
        if len(edited) > 1 and found != {"unchanged"}:
            return outcomes(model, edited[::2]) | outcomes(model, edited[1::2])
        return dict.fromkeys(map(str, edited), found)

    found = {}
    for model in audited_models():
        fields = [one for one in model._meta.concrete_fields if not one.primary_key]
        found |= outcomes(model, [one for one in fields if str(one) not in MARKS | DERIVED])
    assert " ".join(name for name, seen in found.items() if "changed" in seen) == ""
    assert found["budgets.Sample.reference"] == found["budgets.Run.date"] == {"unchanged"}
    assert "refused" in found["budgets.Budget.accepted"]
    assert len(found) > 80


def _without_monte_carlo(evaluate):
    return lambda document, **_: evaluate(document)


def _edit_all(rows, field, chance):
    edited = 0
    for pk, old in list(rows.values_list("pk", field.attname)):
        try:
            with transaction.atomic():
                edited += rows.filter(pk=pk).update(
                    **{field.attname: other_value(field, old, chance)}
                )
        except IntegrityError:
            continue
    return edited


def _outcome(make, signed):
    try:
        return "unchanged" if make().content == signed else "changed"
    except Conflict:
        return "refused"
