from typing import Any

from django.core.management.base import BaseCommand

from budgets.demo import load_demo


class Command(BaseCommand):
    help = "Fill the demo's empty laboratory. `labunc serve --demo` runs this on its first start."

    def handle(self, *args: Any, **options: Any) -> None:
        load_demo()
