"""Sending everybody their digest, with the server's alarms first for those who can act on them."""

from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.jobs.models import Routine
from labunc.mail import digest, sending
from labunc.operations import status, timetable


def send_all() -> str:
    """Send each digest that has something to say. A second try leaves out those who have theirs."""
    slot = timetable.last_slot(settings.MAIL_TIMES, timezone.now()).isoformat()
    row = Routine.objects.filter(name=Routine.Name.DIGEST)
    served, failures = row.get().served, []
    for person in User.objects.filter(is_active=True).exclude(email=""):
        if served.get(str(person.pk)) == slot or not (text := _text_for(person)):
            continue
        try:
            sending.send(person, f"labunc: waiting for you on {timezone.localdate()}", text)
        except sending.NotSent as failure:
            failures.append(str(failure))
        else:
            served[str(person.pk)] = slot
            row.update(served=served)
    if failures:
        raise sending.NotSent("\n".join(failures))
    count = list(served.values()).count(slot)
    return f"sent to {count} {'person' if count == 1 else 'people'}"


def send_test(*, user: User) -> None:
    require(user, Action.ADMINISTER)
    text = _text_for(user) or "Nothing waits for you. On such a day there is no digest.\n"
    sending.send(user, "labunc: a test of your digest", text)


def _text_for(person: User) -> str:
    alarms = digest.Section("The server needs attention", Action.ADMINISTER, _alarms)
    return digest.text_for(person, sending.configured().site, first=[alarms])


def _alarms(person: User) -> list[digest.Line]:
    return [digest.Line(alarm, reverse("operations:status")) for alarm in status.alarms()]
