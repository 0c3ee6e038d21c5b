from django.db import migrations, models


def mark_dropped(apps, schema_editor):
    """1.0.0 knew a dropped result only by this sentence."""
    sentence = "The run no longer has a reading for this result."
    apps.get_model("budgets", "Budget").objects.filter(problem=sentence).update(dropped=True)


class Migration(migrations.Migration):

    dependencies = [
        ('budgets', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='budget',
            name='causes',
            field=models.JSONField(help_text="The problem's parts; see domain.causes.Cause.", null=True),
        ),
        migrations.AddField(
            model_name='budget',
            name='dropped',
            field=models.BooleanField(default=False, help_text='The run no longer has its reading.'),
        ),
        migrations.AlterField(
            model_name='study',
            name='rows',
            field=models.JSONField(default=list, help_text='See budgets.domain.validation.kinds.'),
        ),
        migrations.RunPython(mark_dropped, migrations.RunPython.noop),
    ]
