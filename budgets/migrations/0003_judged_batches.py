import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('budgets', '0002_causes_of_problems'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name='budget',
            name='held_back',
            field=models.BooleanField(default=False, help_text='By an undecided finding of the batch.'),
        ),
        migrations.AddField(
            model_name='budget',
            name='loq',
            field=models.FloatField(help_text='The limit of quantification, in `unit`.', null=True),
        ),
        migrations.AddField(
            model_name='determination',
            name='name',
            field=models.CharField(blank=True, help_text='In the file, if not its code.', max_length=200),
        ),
        migrations.AddField(
            model_name='determination',
            name='sequence',
            field=models.PositiveIntegerField(blank=True, help_text='Its place in the order of measurement, if that is known.', null=True),
        ),
        migrations.AddField(
            model_name='determination',
            name='series',
            field=models.PositiveSmallIntegerField(default=1, help_text='The calibration of the run that it belongs to or follows.'),
        ),
        migrations.AddField(
            model_name='solution',
            name='sequence',
            field=models.PositiveIntegerField(blank=True, help_text='Its place in the order of measurement, if that is known.', null=True),
        ),
        migrations.AddField(
            model_name='solution',
            name='series',
            field=models.PositiveSmallIntegerField(default=1, help_text='The calibration of the run that it belongs to or follows.'),
        ),
        migrations.AddField(
            model_name='solution',
            name='spike_of',
            field=models.CharField(blank=True, help_text="A spiked sample's code.", max_length=200),
        ),
        migrations.AlterField(
            model_name='solution',
            name='kind',
            field=models.CharField(choices=[('standard', 'Standard'), ('calibration_blank', 'Calibration blank'), ('blank', 'Blank'), ('check_blank', 'Check blank (ICB, CCB)'), ('control', 'Control'), ('spike', 'Spiked sample or blank'), ('other', 'Other')], max_length=20),
        ),
        migrations.CreateModel(
            name='BatchDecision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(help_text="The finding's, which its readings are part of.", max_length=100)),
                ('finding', models.TextField(help_text='As it was worded then.')),
                ('reason', models.TextField()),
                ('user_name', models.CharField(max_length=300)),
                ('at', models.DateTimeField(auto_now_add=True)),
                ('withdrawn', models.BooleanField(default=False)),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='decisions', to='budgets.run')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='RunAssessment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('findings', models.JSONField(default=list, help_text='See assembly.assessment.StoredFinding.')),
                ('unit', models.CharField(blank=True, help_text='Of `repeats` and `learned`.', max_length=100)),
                ('repeats', models.JSONField(default=dict, help_text="By line, for the method's later runs.")),
                ('learned', models.JSONField(default=dict, help_text='What it took from earlier runs.')),
                ('readings', models.CharField(blank=True, help_text='A hash of those assessed.', max_length=64)),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='assessment', to='budgets.run')),
            ],
        ),
    ]
