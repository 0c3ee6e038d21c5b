"""Links 1.0.0's budgets to the reference materials that their sources name beside a stated u.

Without the link, withdrawing such a material's certificate would not find them.
"""

from django.db import migrations

NAMING_FIELDS = ("material", "stock")


def link(apps, schema_editor):
    Run, Certificate = apps.get_model("budgets", "Run"), apps.get_model("instruments", "Certificate")
    by_key = {}
    for certificate in Certificate.objects.filter(item__kind="reference_material", state="current"):
        by_key.setdefault(certificate.item.key, []).append(certificate)
    for run in Run.objects.select_related("version").iterator() if by_key else ():
        for key, entry in {**run.version.content.get("entries", {}), **run.entries}.items():
            head, _, analyte = key.partition("@")
            if head.partition(".")[2] not in NAMING_FIELDS or not isinstance(entry, str):
                continue
            if certificates := by_key.get(" ".join(entry.split()).casefold()):
                _link(run, analyte, min(certificates, key=lambda one: _distance(one, run.date)))


def _distance(certificate, day):
    early, late = certificate.valid_from - day, day - (certificate.valid_until or day)
    return max(early.days, late.days, 0), day - certificate.valid_from


def _link(run, analyte, certificate):
    budgets = run.budgets.filter(problem="", **({"analyte": analyte} if analyte else {}))
    of_item = {str(pk) for pk in certificate.item.certificates.values_list("pk", flat=True)}
    for ids in list(budgets.order_by().values_list("certificate_ids", flat=True).distinct()):
        if of_item.isdisjoint(ids.split()):
            linked = " ".join(sorted([*ids.split(), str(certificate.pk)]))
            budgets.filter(certificate_ids=ids).update(certificate_ids=f" {linked} ")
            run.certificates.add(certificate)


class Migration(migrations.Migration):
    dependencies = [("budgets", "0003_judged_batches"), ("instruments", "0001_initial")]

    operations = [migrations.RunPython(link, migrations.RunPython.noop)]
