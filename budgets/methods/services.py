"""Making methods and editing their versions."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from budgets.assembly.recompute import recompute_runs
from budgets.common.editing import assign, load_for_editing
from budgets.domain.definition import Definition
from budgets.domain.entries import split_key
from budgets.domain.method_file import definition_json, read_definition
from budgets.domain.sources.calibration import COVERED, NOT_COVERED
from budgets.methods.changes import RunUsage, with_new_names
from budgets.methods.upgrade import upgraded
from budgets.models import Determination, Method, MethodVersion, State
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid
from labunc.metrology import check_correlations, check_units

DefinitionJson = Mapping[str, Any]


def checked_definition(content: DefinitionJson, stored: Definition | None = None) -> Definition:
    """Read a definition, and check its units and correlations.

    Units that are as in the `stored` one pass, so that an old fault does not bar other edits.
    """
    definition = read_definition(content)
    if stored is None or _units_of(stored) != _units_of(definition):
        check_units(*_units_of(definition))
    check_correlations(definition.correlations)
    if (symbol := definition.calibration) and not definition.covers_calibration:
        for key, entry in definition.entries.items():
            if entry == COVERED and split_key(key)[:2] == (symbol.name, "uncertainty"):
                raise Invalid(NOT_COVERED, f"entries.{key}")
    return definition


def _units_of(definition: Definition) -> tuple[str, dict[str, str], str]:
    units = {symbol.name: symbol.input_unit for symbol in definition.symbols}
    return definition.equation, units, definition.unit


@transaction.atomic
def create_method(*, user: User, name: str, content: DefinitionJson) -> MethodVersion:
    """Create a method with its first version, a draft."""
    require(user, Action.ENTER)
    method = Method()
    assign(method, {"name": name}, ["name"])
    definition = checked_definition(content)
    audit.save(user=user, record=method, action="created")
    version = MethodVersion(
        method=method, number=1, content=definition_json(definition), authors=[user.pk]
    )
    return audit.save(user=user, record=version, action="created")


@transaction.atomic
def update_method(*, user: User, method: Method, reason: str = "", **changes: Any) -> Method:
    """Rename a method, retire it or take it back into use."""
    require(user, Action.ENTER)
    method = Method.objects.get(pk=method.pk)
    before = audit.snapshot(method)
    assign(method, changes, ["name", "retired"])
    if audit.snapshot(method) == before:
        return method
    if method.retired != before["retired"]:
        reason = needed_reason(reason)
    if method.name != before["name"] and method.versions.filter(approved_at__isnull=False).exists():
        raise Conflict("An approved method keeps the name under which it was approved.")
    audit.save(user=user, record=method, action="changed", reason=reason)
    if method.name != before["name"]:
        for version in method.versions.all():
            recompute_runs(user, version.runs.all(), "The method was renamed.")
    return method


@transaction.atomic
def update_version(
    *,
    user: User,
    version: MethodVersion,
    content: DefinitionJson,
    edition: int | None = None,
    reason: str = "",
    renamed: Mapping[str, str] | None = None,
) -> MethodVersion:
    """Edit a version that is not approved. One that was submitted becomes a draft again.

    `renamed` gives new names of symbols by their old ones: the entries of its runs follow them.
    """
    require(user, Action.ENTER)
    version = load_for_editing(user, version, edition)
    if version.is_signed:
        raise Conflict(f"{version} is approved, and never changes. Start a new version.")
    content = definition_json(checked_definition(content, read_definition(version.content)))
    if content == version.content:
        return MethodVersion.objects.get(pk=version.pk)
    version.content = content
    if version.state == State.SUBMITTED:
        version.state, version.submitted_by, version.submitted_at = State.DRAFT, None, None
    audit.save(user=user, record=version, action="changed", reason=reason)
    if renamed:
        _follow_renaming(user, version, renamed)
    recompute_runs(user, version.runs.all(), f"{version} was changed.")
    return version


def _follow_renaming(user: User, version: MethodVersion, renamed: Mapping[str, str]) -> None:
    reason = ", ".join(f"{old} is now called {new}" for old, new in renamed.items())
    runs = list(version.runs.all())
    determinations = list(Determination.objects.filter(run__in=runs).select_related("sample"))
    for run in runs:
        run.entries = with_new_names(run.entries, renamed)
        run.edition += 1  # a form that is open still has the old names
    for determination in determinations:
        determination.entries = with_new_names(determination.entries, renamed)
    audit.save_many(user=user, records=runs, action="changed", reason=reason)
    audit.save_many(user=user, records=determinations, action="changed", reason=reason)


@transaction.atomic
def new_version(*, user: User, method: Method, reason: str) -> MethodVersion:
    """Start a draft as a copy of the approved version."""
    require(user, Action.ENTER)
    latest = method.latest_version
    if not latest.is_signed:
        raise Conflict(f"{latest} is still open. Edit that one.")
    version = MethodVersion(
        method=method,
        number=latest.number + 1,
        content=latest.content,
        reason=needed_reason(reason),
        authors=[user.pk],
    )
    return audit.save(user=user, record=version, action="created", reason=version.reason)


@transaction.atomic
def upgrade_formulas(*, user: User, method: Method) -> MethodVersion:
    """Give the method's open version labunc's formulas, drafting the next one if none is open."""
    require(user, Action.ENTER)
    version, reason = method.latest_version, "labunc's formulas take the place of the studies'."
    if not version.definition.has_study_formulas:
        raise Conflict(f"{version} has labunc's formulas already.")
    if version.is_signed:
        version = new_version(user=user, method=method, reason=reason)
    content = definition_json(upgraded(version.definition))
    return update_version(user=user, version=version, content=content, reason=reason)


def usage_in_runs(version: MethodVersion) -> RunUsage:
    keys = {key for entries in version.runs.values_list("entries", flat=True) for key in entries}
    lines: set[str] = set()
    determinations = Determination.objects.filter(run__version=version)
    for entries, readings in determinations.values_list("entries", "readings").iterator():
        keys.update(entries)
        lines.update(readings)
    return RunUsage(keys, lines)
