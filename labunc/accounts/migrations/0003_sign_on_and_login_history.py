import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0002_signing_key'),
    ]

    operations = [
        migrations.CreateModel(
            name='LoginEvent',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time', models.DateTimeField(default=django.utils.timezone.now)),
                ('name', models.CharField(max_length=150)),
                ('address', models.CharField(max_length=64)),
                ('outcome', models.CharField(choices=[('password', 'Logged in by password'), ('code', 'Logged in by password and code'), ('recovery_code', 'Logged in by password and recovery code'), ('sign_on', 'Logged in by sign-on'), ('demo', 'Entered the demo'), ('confirmed', 'Signed on again, to sign'), ('logged_out', 'Logged out'), ('wrong_password', 'Wrong name or password'), ('wrong_code', 'Wrong code'), ('locked_out', 'Locked out'), ('refused', 'Sign-on refused')], max_length=20)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='SecondFactor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('secret', models.CharField(max_length=64)),
                ('recovery_codes', models.JSONField(default=list)),
                ('last_step', models.BigIntegerField(default=0)),
                ('created', models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.AddField(
            model_name='user',
            name='email',
            field=models.EmailField(blank=True, default='', max_length=254, verbose_name='e-mail address'),
        ),
        migrations.AddField(
            model_name='user',
            name='issuer',
            field=models.CharField(blank=True, default='', max_length=500, verbose_name='sign-on provider'),
        ),
        migrations.AddField(
            model_name='user',
            name='subject',
            field=models.CharField(blank=True, default='', max_length=255, verbose_name='sign-on subject'),
        ),
        migrations.AddConstraint(
            model_name='user',
            constraint=models.UniqueConstraint(condition=models.Q(('subject', ''), _negated=True), fields=('issuer', 'subject'), name='one_account_for_a_subject'),
        ),
        migrations.AddField(
            model_name='loginevent',
            name='user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='logins', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='secondfactor',
            name='user',
            field=models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
    ]
