"""The `labunc` command."""

import os


def main() -> int:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labunc.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line()
    return 0
