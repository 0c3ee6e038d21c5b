"""Recording and withdrawing check weighings and gravimetric checks."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from instruments.checks.failures import failures
from instruments.models import Certificate, CheckLimits, CheckPlan, EquipmentCheck, Item
from instruments.services.check_plans import still_running
from instruments.services.checks import field_problems
from instruments.signals import failures_changed
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, may, require
from labunc.errors import Conflict, Forbidden, Invalid

MOST_READINGS = 100
FEWEST_FOR_SCATTER = 3
EARLIEST = date(1990, 1, 1)
# As parts of the nominal value. A leaking pipette stays within these; a slip of unit does not.
LIGHTEST, HEAVIEST = 0.2, 1.8
CONDITIONS = {
    "water_temperature": (0, 40, "°C"),
    "pressure_hPa": (500, 1100, "hPa (101.3 kPa is 1013 hPa)"),
    "air_temperature": (0, 45, "°C"),
    "humidity_percent": (0, 100, "%"),
}
NEEDED_FOR_Z = ("water_temperature", "pressure_hPa")


@transaction.atomic
def record_check(
    *,
    user: User,
    plan: CheckPlan,
    readings: Sequence[float],
    day: date | None = None,
    water_temperature: float | None = None,
    pressure_hPa: float | None = None,
    air_temperature: float | None = None,
    humidity_percent: float | None = None,
    evaporation: float | None = None,
    note: str = "",
) -> EquipmentCheck:
    """Judge a check by its plan's limits and store it. Readings are in `plan.units.reading`."""
    require(user, Action.ENTER)
    plan = still_running(plan)
    check = EquipmentCheck(
        **{field.name: getattr(plan, field.name) for field in CheckLimits._meta.fields},
        plan=plan,
        day=day or timezone.localdate(),
        readings=[float(reading) for reading in readings],
        water_temperature=water_temperature,
        pressure_hPa=pressure_hPa,
        air_temperature=air_temperature,
        humidity_percent=humidity_percent,
        evaporation=evaporation,
        note=note,
        recorded_by=user,
    )
    problems = field_problems(check, ("day", "note", "evaporation", *CONDITIONS))
    problems = problems or _day_problems(check) | _reading_problems(check) | _conditions(check)
    if problems:
        raise Invalid.at(problems)
    earlier = plan.item.certificates.filter(
        state=Certificate.State.CURRENT, valid_from__lt=check.day
    )
    check.certified_since = earlier.aggregate(day=Max("valid_from"))["day"]
    check.passed = check.outcome.passed
    return _save(user, check, "passed" if check.passed else "failed")


@transaction.atomic
def withdraw_check(*, user: User, check: EquipmentCheck, reason: str) -> EquipmentCheck:
    """Take back a check that was entered wrongly. A failed one takes a QA manager."""
    require(user, Action.ENTER)
    check = EquipmentCheck.objects.select_related("plan__item").get(pk=check.pk)
    if check.withdrawn:
        raise Conflict(f"{check} is already withdrawn.")
    if not (check.passed or may(user, Action.APPROVE)):
        raise Forbidden(
            "Withdrawing a failed check clears the results that it put in doubt. "
            "Ask a QA manager to do it."
        )
    check.withdrawn, check.reason = True, needed_reason(reason)
    _save(user, check, "withdrawn")
    plan = check.plan
    if plan.ended and any(not one.next_good for one in failures(plan=plan)):
        plan.ended = False  # or no check could ever end the doubt
        audit.save(user=user, record=plan, action="resumed", reason="Its last check now is failed.")
    return check


def _save(user: User, check: EquipmentCheck, action: str) -> EquipmentCheck:
    item = check.plan.item
    before = failures(plan__item=item)
    audit.save(user=user, record=check, action=action, reason=check.reason)
    if (after := failures(plan__item=item)) != before:
        failures_changed.send(Item, item=item, user=user, before=before, after=after)
    return check


def _day_problems(check: EquipmentCheck) -> dict[str, str]:
    if check.day > timezone.localdate():
        return {"day": f"{check.day} is in the future. Record a check once it is done."}
    if check.day < EARLIEST:
        return {"day": f"{check.day} is too long ago. Check the year."}
    return {}


def _reading_problems(check: EquipmentCheck) -> dict[str, str]:
    count, unit = len(check.readings), check.units.reading
    if not 1 <= count <= MOST_READINGS:
        return {"readings": f"Give from 1 to {MOST_READINGS} readings."}
    if check.random_limit and count < FEWEST_FOR_SCATTER:
        said = f"The plan limits the scatter, which takes at least {FEWEST_FOR_SCATTER} readings."
        return {"readings": said}
    for number, reading in enumerate(check.readings, 1):
        if not LIGHTEST <= reading / check.nominal <= HEAVIEST:
            return {
                "readings": f"Reading {number}, {reading:g} {unit}, cannot be of {check.point}. "
                f"Give each net reading by itself, in {unit}."
            }
    return {}


def _conditions(check: EquipmentCheck) -> dict[str, str]:
    given = {n: v for n in (*CONDITIONS, "evaporation") if (v := getattr(check, n)) is not None}
    if check.unit == "g":
        return dict.fromkeys(given, "A check weighing takes only its readings. Leave this out.")
    problems = {
        name: "The Z factor needs the water's temperature and the air pressure."
        for name in NEEDED_FOR_Z
        if name not in given
    }
    ranges = CONDITIONS | {"evaporation": (0, check.nominal / 10, check.units.reading)}
    for name, value in given.items():
        low, high, unit = ranges[name]
        if not low <= value <= high:
            problems[name] = f"This must lie between {low:g} and {high:g} {unit}."
    return problems
