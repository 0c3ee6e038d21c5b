import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction
from django.utils import timezone

from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, Laboratory, User
from labunc.accounts.snapshots import snapshot
from labunc.accounts.verification import verify
from labunc.errors import Forbidden
from labunc.jobs.models import Job


def test_a_change_holds_who_what_and_why(qa, analyst):
    analyst.full_name = "New name"
    audit.save(user=qa, record=analyst, action="changed", reason="A typing slip")
    event = audit.events_of(analyst).first()
    assert (event.user_name, event.record_name, event.reason) == ("qa", "New name", "A typing slip")
    assert (event.before, event.after) == ('{"full_name":""}', '{"full_name":"New name"}')


def test_saving_a_stale_record_logs_what_it_overwrote(qa, analyst):
    fresh = User.objects.get(pk=analyst.pk)
    fresh.full_name = "Between"
    audit.save(user=qa, record=fresh, action="changed")
    audit.save(user=qa, record=analyst, action="changed", before=snapshot(analyst))
    assert json.loads(audit.events_of(analyst).first().before) == {"full_name": "Between"}
    assert verify().problems == []


def test_a_change_that_is_rolled_back_leaves_no_event(qa):
    with transaction.atomic():
        audit.save(user=qa, record=Laboratory(name="A"), action="changed")
        transaction.set_rollback(True)
    audit.log(user=qa, action="noted", record=qa)
    assert list(AuditEvent.objects.values_list("number", flat=True)) == [2, 1]


def test_events_cannot_be_changed_or_removed(qa):
    event, events = AuditEvent.objects.get(), AuditEvent.objects.all()
    for attempt in (event.save, event.delete, events.delete, lambda: events.update(reason="x")):
        with pytest.raises(Forbidden):
            attempt()


def test_many_records_take_few_queries(qa, django_assert_max_num_queries):
    records = [User(username=f"user{number}") for number in range(100)]
    with django_assert_max_num_queries(8):
        audit.save_many(user=qa, records=records, action="created")
    for record in records[:60]:
        record.full_name = "Changed"
    with django_assert_max_num_queries(10):
        audit.save_many(user=qa, records=[*records, User(username="new")], action="changed")
    assert User.objects.filter(full_name="Changed").count() == 60
    assert AuditEvent.objects.filter(action="changed").count() == 61
    assert audit.save(user=qa, record=User(username="next"), action="created").pk == qa.pk + 102
    assert verify().problems == []


def test_a_field_that_the_trail_leaves_out_is_saved_all_the_same(qa):
    qa.last_login = timezone.now()
    audit.save_many(user=qa, records=[qa], action="changed")
    assert User.objects.get().last_login == qa.last_login
    assert AuditEvent.objects.count() == 1


def test_a_deletion_keeps_the_record_in_the_trail(qa, analyst):
    Job.objects.create(user=analyst, arguments={})
    audit.delete(user=qa, records=[analyst])
    event = AuditEvent.objects.get(action="deleted")
    assert (json.loads(event.before)["username"], event.after) == ("analyst", "null")
    assert verify().problems == []


def test_json_is_the_same_in_memory_and_from_the_database(qa):
    figures = {"b": [1e23, -0.0, 1.0, 0.1 + 0.2, 6.02214076e23, 1e16], "a": (1, None), 3: "µ"}
    job = Job.objects.create(user=qa, arguments=figures)
    assert json.dumps(snapshot(job), sort_keys=True) == json.dumps(
        snapshot(Job.objects.get()), sort_keys=True
    )


@pytest.mark.django_db(transaction=True)
def test_simultaneous_writers_take_turns(qa):
    audit.save(user=qa, record=Laboratory(pk=1, name="0"), action="changed")

    def count_up(_):
        for _ in range(10):
            with transaction.atomic():
                laboratory = Laboratory.current()
                laboratory.name = str(int(laboratory.name) + 1)
                audit.save(user=qa, record=laboratory, action="changed")
        connection.close()

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(count_up, range(6)))
    assert Laboratory.current().name == "60"
    assert verify().problems == []
