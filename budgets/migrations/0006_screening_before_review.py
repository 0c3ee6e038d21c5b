import json

from django.db import migrations, models


def copy_decision_rules(apps, schema_editor):
    """Lists word a decision by its rule, which only the documents held."""
    budgets = apps.get_model("budgets", "Budget").objects
    by_rule = {}
    for pk, document in budgets.exclude(conforms=None).values_list("pk", "document").iterator(200):
        rule = json.loads(document)["limits"].get("rule", "simple_acceptance")
        by_rule.setdefault(rule, []).append(pk)
    for rule, ids in by_rule.items():
        for start in range(0, len(ids), 900):
            budgets.filter(pk__in=ids[start : start + 900]).update(decision_rule=rule)


class Migration(migrations.Migration):

    dependencies = [
        ('budgets', '0005_duplicate_method'),
    ]

    operations = [
        migrations.AddField(
            model_name='budget',
            name='decision_rule',
            field=models.CharField(blank=True, help_text='That of `conforms`.', max_length=20),
        ),
        migrations.AddField(
            model_name='budget',
            name='monte_carlo',
            field=models.JSONField(help_text='If it was called for before review: trials, seed, verdict, finding.', null=True),
        ),
        migrations.AddField(
            model_name='budget',
            name='screening',
            field=models.JSONField(help_text='Null until it is screened for review; see review.services.screening.', null=True),
        ),
        migrations.RunPython(copy_decision_rules, migrations.RunPython.noop),
    ]
