"""Planning the checks of a balance or of glassware."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from instruments.checks.schedule import with_last_check
from instruments.figures import BalanceFigures, GlasswareFigures
from instruments.kinds import CHECKED_KINDS, ItemKind
from instruments.models import Certificate, CheckPlan, Item
from instruments.services.checks import field_problems, require_editable
from instruments.services.editions import require_edition
from instruments.validity import applicable
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid

EDITABLE = ("nominal", "systematic_limit", "random_limit", "interval_days", "reference")
LONGEST_INTERVAL = 3660  # days
SPELLINGS = {"ml": "mL", "ul": "µL", "µL".casefold(): "µL"}
SMALLEST, LARGEST = 1e-9, 1e9
# A check weight's certified mass may change a little. Further off, it is another check.
SAME_POINT = 0.01


@transaction.atomic
def plan_checks(
    *,
    user: User,
    item: Item,
    nominal: float,
    systematic_limit: float,
    interval_days: int,
    unit: str = "",
    random_limit: float | None = None,
    reference: str = "",
    starts: date | None = None,
) -> CheckPlan:
    """Plan checks at one load in g, with limits in mg; or at one volume, with limits in %."""
    require(user, Action.ENTER)
    item = Item.objects.get(pk=item.pk)
    if item.kind not in CHECKED_KINDS:
        raise Invalid(f"Only balances and glassware are checked, and {item} is neither.", "item")
    if item.retired_on:
        raise Conflict(f"{item} is retired. Reinstate it first.")
    plan = CheckPlan(
        item=item,
        nominal=nominal,
        unit=SPELLINGS.get(unit.casefold(), unit) or units_for(item)[0],
        systematic_limit=systematic_limit,
        random_limit=random_limit,
        interval_days=interval_days,
        reference=reference,
        starts=starts or timezone.localdate(),
    )
    _check_plan(plan)
    return audit.save(user=user, record=plan, action="planned")


@transaction.atomic
def update_check_plan(
    *, user: User, plan: CheckPlan, reason: str, edition: int | None = None, **changes: Any
) -> CheckPlan:
    """Change any of EDITABLE. Earlier checks keep the limits that they were judged by."""
    require(user, Action.ENTER)
    require_editable(changes, EDITABLE)
    plan = still_running(plan)
    require_edition(plan, edition)
    before = audit.snapshot(plan)
    for name, value in changes.items():
        setattr(plan, name, value)
    _check_plan(plan)
    first = plan.checks.filter(withdrawn=False).last()
    if first and abs(plan.nominal / first.nominal - 1) > SAME_POINT:
        raise Invalid(
            f"Checks are recorded at {first.point}. For {plan.point}, plan another check.",
            "nominal",
        )
    if audit.snapshot(plan) == before:
        return plan
    return audit.save(user=user, record=plan, action="changed", reason=needed_reason(reason))


@transaction.atomic
def end_check_plan(*, user: User, plan: CheckPlan, reason: str) -> CheckPlan:
    """Stop checking. The plan's checks stay, and so does the doubt of those that failed."""
    require(user, Action.ENTER)
    plan = still_running(plan)
    if plan.last_passed is False:
        raise Conflict(
            f"The last check failed, so {plan.item} stays in doubt until one of this plan passes. "
            "Record that check first, or retire the item."
        )
    plan.ended = True
    return audit.save(user=user, record=plan, action="ended", reason=needed_reason(reason))


def still_running(plan: CheckPlan) -> CheckPlan:
    """The plan as it is stored now, unless it has been ended."""
    plan = with_last_check(CheckPlan.objects.all()).get(pk=plan.pk)
    if plan.ended:
        raise Conflict(f"{plan} have been ended. Plan new ones on the item's page.")
    return plan


def units_for(item: Item) -> tuple[str, ...]:
    return ("g",) if item.kind == ItemKind.BALANCE else ("mL", "µL")


def proposed_plan(item: Item) -> dict[str, Any]:
    """What a new plan's form offers: for glassware, its whole volume within its tolerance."""
    figures = _figures_today(item)
    if not isinstance(figures, GlasswareFigures):
        return {"interval_days": 1} if item.kind == ItemKind.BALANCE else {}
    volume, is_piston = figures.volume_mL, figures.type == "piston_pipette"
    in_microlitres = is_piston and volume <= 1
    return {
        "nominal": round(volume * 1000, 6) if in_microlitres else volume,
        "unit": "µL" if in_microlitres else "mL",
        "systematic_limit": figures.tolerance_mL and round(100 * figures.tolerance_mL / volume, 6),
        "interval_days": 90 if is_piston else 365,
    }


def _figures_today(item: Item) -> object:
    current = item.certificates.filter(state=Certificate.State.CURRENT)
    certificate = applicable(current, timezone.localdate())
    return certificate and certificate.read_figures()


def _check_plan(plan: CheckPlan) -> None:
    problems = field_problems(plan, (*EDITABLE, "starts"))
    if plan.unit not in (units := units_for(plan.item)):
        problems["unit"] = f"{plan.item} is checked in {' or '.join(units)}."
    for name in {"nominal", "systematic_limit", "random_limit"} - problems.keys():
        value = getattr(plan, name)
        if value is not None and not SMALLEST <= value <= LARGEST:
            problems[name] = f"This must be above zero: between {SMALLEST:g} and {LARGEST:g}."
    if "interval_days" in problems or not 1 <= plan.interval_days <= LONGEST_INTERVAL:
        problems["interval_days"] = f"Give a whole number of days, from 1 to {LONGEST_INTERVAL:,}."
    if problems or (problems := _implausible(plan)):
        raise Invalid.at(problems)


def _implausible(plan: CheckPlan) -> dict[str, str]:
    problems, figures = {}, _figures_today(plan.item)
    whole = 1000 * plan.nominal if plan.unit == "g" else 100  # in the unit of the limits
    for name in ("systematic_limit", "random_limit"):
        if (getattr(plan, name) or 0) > whole / 2:
            problems[name] = f"This is over half of {plan.point}. Is it in {plan.units.limit}?"
    if isinstance(figures, BalanceFigures):
        most, unit = figures.capacity_g, "g"
    elif isinstance(figures, GlasswareFigures):
        most, unit = figures.volume_mL, "mL"
    else:
        return problems
    if plan.nominal / (1000 if plan.unit == "µL" else 1) > most * (1 + SAME_POINT):
        problems["nominal"] = (
            f"{plan.point} is beyond {plan.item}, which reaches {most:g} {unit}. "
            "Check the figure and its unit."
        )
    return problems
