from django.db import migrations


class Migration(migrations.Migration):
    """The databases disagree on lower case, so PostgreSQL refused some backups of SQLite."""

    dependencies = [("accounts", "0003_sign_on_and_login_history")]

    operations = [migrations.RemoveConstraint(model_name="user", name="one_user_name_in_any_case")]
