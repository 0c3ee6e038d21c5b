"""Name jobs by their registered names, and drop the separate queue of django-tasks-db."""

from django.db import migrations, models

NAMES = {
    "budgets.services.imports.import_in_background": "import",
    "budgets.services.simulation.simulate_run": "run-monte-carlo",
    "budgets.services.exports.long_work.report_run": "run-report",
    "budgets.services.exports.long_work.pack_run": "run-pack",
    "budgets.services.exports.long_work.pack_method": "method-pack",
    "labunc.accounts.views.trail.verify_all": "verify",
}


def convert_jobs(apps, schema_editor):
    jobs = apps.get_model("jobs", "Job").objects
    for path, name in NAMES.items():
        jobs.filter(work=path).update(work=name)
    # Their worker has stopped for the upgrade. Under any worker's name they are found abandoned.
    jobs.filter(state="running").update(worker="worker-1")


class Migration(migrations.Migration):
    dependencies = [("jobs", "0001_initial")]

    operations = [
        migrations.AddField("job", "worker", models.CharField(blank=True, max_length=30)),
        migrations.RunSQL("DROP TABLE IF EXISTS django_tasks_database_dbtaskresult"),
        migrations.RunPython(convert_jobs),
    ]
