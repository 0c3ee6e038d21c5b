import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('jobs', '0002_jobs_as_the_queue'),
    ]

    operations = [
        migrations.CreateModel(
            name='Routine',
            fields=[
                ('name', models.CharField(choices=[('backup', 'Backup'), ('verification', 'Verification'), ('digest', 'Digest')], max_length=20, primary_key=True, serialize=False)),
                ('created', models.DateTimeField(default=django.utils.timezone.now)),
                ('asked', models.BooleanField(default=False)),
                ('started', models.DateTimeField(null=True)),
                ('ended', models.DateTimeField(null=True)),
                ('failure', models.TextField(blank=True)),
                ('succeeded', models.DateTimeField(null=True)),
                ('result', models.TextField(blank=True)),
                ('served', models.JSONField(default=dict)),
            ],
        ),
    ]
