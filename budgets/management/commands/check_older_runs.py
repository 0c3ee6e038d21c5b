import time
from typing import Any

from django.core.management.base import BaseCommand

from budgets.assembly.older_runs import check_older_runs


class Command(BaseCommand):
    help = "Apply this version's corrections to older runs. `labunc serve` runs this at its start."

    def handle(self, *args: Any, **options: Any) -> None:
        self._next_line = 0.0
        check_older_runs(self._report)

    def _report(self, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._next_line:
            self.stdout.write(f"Checked {done} of {total} older runs against this version.")
            self._next_line = time.monotonic() + 2
