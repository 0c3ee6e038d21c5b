"""A simulated laboratory that measures elements by the heroin template, and its exports."""

from dataclasses import dataclass

import numpy as np
from django.core.management import call_command

from budgets.domain.method_templates import templates
from budgets.importing.services import imports
from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from labunc.accounts.models import User
from tests import PASSWORD
from tests.budgets import equip
from tests.budgets.review import approve_method
from tests.instruments import DAY

ELEMENTS = "Al Mg Co Cu Li Be Na K Ca Ti V Cr Mn Fe Ni Zn As Se Rb Sr Mo Cd Sb Ba Pb".split()  # noqa: SIM905
LEVELS = [10, 20, 40, 60, 80, 100]  # µg/L
REPLICATES = 3
ENTRIES = {
    "m.balance": "B-1",
    "V_s.item": "F-1",
    "f_std.stock": "RM-1",
    "f_std.others_percent": 0.3,
    "R.native": [1.0, 1.1, 0.9],
    "R.spiked": [10.8, 11.0, 10.9],
    "R.added": 10,
    "R.treatment": "correct",
    "R.added_percent": 0.3,
    "f_rep.results": [1.0, 1.01, 0.99, 1.02, 0.98, 1.0],
}
LITRES, RECOVERY = 0.05, 0.99  # what F-1 holds, and what the entries give


@dataclass(frozen=True)
class Measurement:
    """Signals are by solution, element and replicate."""

    codes: list[str]
    elements: list[str]
    masses: np.ndarray
    standards: np.ndarray
    control: np.ndarray
    samples: np.ndarray

    @classmethod
    def simulated(cls, codes, elements):
        """Some 5 % of the readings lie outside the standards' range, and so raise findings."""
        generator = np.random.default_rng(list(codes[0].encode()))

        def signals(concentrations):
            noise = generator.normal(0, 20, (*concentrations.shape, REPLICATES))
            return (100 * concentrations[..., None] + noise).round(2)

        return cls(
            codes,
            elements,
            generator.uniform(0.2, 0.3, len(codes)).round(4),
            signals(np.outer(LEVELS, np.ones(len(elements)))),
            signals(np.full(len(elements), 50)),
            signals(generator.uniform(7, 102, (len(codes), len(elements)))),
        )

    def export(self):
        lines = ["Name,Kind,Analyte,Nominal,Signal 1,Signal 2,Signal 3,Unit"]
        solutions = [(f"Standard {n}", "standard", x) for n, x in enumerate(LEVELS, start=1)]
        solutions += [("QC", "control", 50), *((code, "sample", "") for code in self.codes)]
        for (name, kind, nominal), read in zip(
            solutions, [*self.standards, self.control, *self.samples], strict=True
        ):
            lines += [
                f"{name},{kind},{element},{nominal},{','.join(map(str, signals))},µg/L"
                for element, signals in zip(self.elements, read, strict=True)
            ]
        return "\n".join(lines).encode()

    def by_hand(self):
        """Each result in µg/g, and what the line contributes to its u (QUAM E.4)."""
        x, answers = np.repeat(LEVELS, REPLICATES), {}
        for index, element in enumerate(self.elements):
            (slope, intercept), (squares,), *_ = np.polyfit(
                x, self.standards[:, index].ravel(), 1, full=True
            )
            c = (self.samples[:, index].mean(axis=1) - intercept) / slope
            spread = 1 / REPLICATES + 1 / len(x) + (c - x.mean()) ** 2 / (len(x) * x.var())
            u = np.sqrt(squares / (len(x) - 2) * spread) / slope
            factor = LITRES / self.masses / RECOVERY
            for code, w, contribution in zip(self.codes, c * factor, u * factor, strict=True):
                answers[code, element] = (w, contribution)
        return answers


class Laboratory:
    def __init__(self):
        self.analyst, self.qa = (_person(role) for role in ("analyst", "qa"))
        equip(self.analyst)

    @classmethod
    def founded(cls):
        """In a database that has no tables yet."""
        call_command("migrate", verbosity=0)
        return cls()

    def method(self, elements, as_in_study=True):
        lines = [{"name": e, "lines": [{"name": e, "standards": LEVELS}]} for e in elements]
        template = templates()["heroin"]
        content = (template.as_in_study if as_in_study else template.content) | {"analytes": lines}
        name = f"{len(elements)} elements in heroin (simulated)"
        version = create_method(user=self.analyst, name=name, content=content)
        return approve_method(self.analyst, self.qa, version)

    def weigh(self, version, code, measurement):
        """A run that lacks only its readings."""
        run = create_run(user=self.analyst, version=version, code=code, date=DAY, simulated=True)
        portions = [
            DeterminationRow(sample, {"m.mass": float(mass)}, {})
            for sample, mass in zip(measurement.codes, measurement.masses, strict=True)
        ]
        return save_run(user=self.analyst, run=run, entries=ENTRIES, determinations=portions)

    def upload(self, run, content):
        upload = imports.upload_file(user=self.analyst, run=run, name="run.csv", content=content)
        seen = imports.preview(user=self.analyst, upload=upload)
        return imports.import_upload(user=self.analyst, seen=seen, confirmed=True)

    def measure(self, version, code, samples, *others):
        """A computed run of so many new samples, and of others by their codes."""
        elements = [analyte.name for analyte in version.definition.analytes]
        measurement = Measurement.simulated([*sample_codes(code, samples), *others], elements)
        return self.upload(self.weigh(version, code, measurement), measurement.export())


def sample_codes(run, count):
    return [f"{run}-{number:04}" for number in range(1, count + 1)]


def _person(role):
    user = User(username=role, role=role)
    user.set_password(PASSWORD)
    user.save()
    return user
