"""Enter the reports that 1.0.0 kept in the audit trail, each with the hash of its file."""

import json

from django.db import migrations
from django.utils import timezone

from labunc.accounts import chain

RECORD_TYPE = "budgets.keptreport"


def log_kept_reports(apps, schema_editor):
    events = apps.get_model("accounts", "AuditEvent").objects
    logged = set(events.filter(record_type=RECORD_TYPE).values_list("record_id", flat=True))
    reports = apps.get_model("budgets", "KeptReport").objects.order_by("pk")
    head = apps.get_model("accounts", "AuditHead").objects.first()
    now, new = timezone.now(), []
    for kept in reports.values("id", "key", "number", "sha256"):
        if (pk := str(kept.pop("id"))) in logged:
            continue
        head.number += 1
        event = {
            "number": head.number,
            "time": now.isoformat(),
            "user_id": None,
            "user_name": "command line",
            "action": "kept",
            "record_type": RECORD_TYPE,
            "record_id": pk,
            "record_name": f"Report {kept['number']}",
            "before": "null",
            "after": json.dumps(kept, sort_keys=True, separators=(",", ":")),
            "reason": "Kept by an earlier version, and entered at the upgrade.",
        }
        head.hash = chain.link(head.hash, [event[name] for name in chain.FIELDS])
        new.append(events.model(**event | {"time": now}, hash=head.hash))
    if new:
        events.bulk_create(new, batch_size=500)
        head.save()


class Migration(migrations.Migration):
    dependencies = [("budgets", "0007_signatures_and_issued_reports")]

    operations = [migrations.RunPython(log_kept_reports, migrations.RunPython.noop)]
