"""Simulated laboratories that read concentrations from a line. Arrays run over the elements."""

from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np

from budgets.domain.validation import kinds
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from tests.benchmarks.coverage.apparatus import (
    GLASSWARE,
    ICP_MS,
    ICP_OES,
    MATERIALS,
    Bench,
    Spectrometer,
    piston_pipette,
    true_value,
)
from tests.benchmarks.coverage.simulated_run import LEVELS, TWINS, SimulatedRun, sample_code
from tests.instruments import DAY

TENFOLD = {"name": "Tenfold", "pipette": "P-5", "flask": "F-50"}
CHECKS = BLANKS = 3
CONTROL = "Control water"


class Day:
    """One day's standards, made from a stock that is truly `stock` times its certified value."""

    def __init__(self, laboratory, stock, chance):
        self.laboratory, self.chance, self.bench = laboratory, chance, Bench(chance)
        top = laboratory.standards[-1]
        self.steps, made = [TENFOLD], [0 * stock]
        intermediate = 100 * top * stock * self.bench.dilution("P-5", "F-50")
        for nominal in laboratory.standards:
            aliquot = round(5 * nominal / top, 6)
            pipette = piston_pipette(aliquot)
            made.append(intermediate * self.bench.dilution(pipette, "F-50", aliquot))
            step = {"name": f"Standard {nominal:g}", "parent": "Tenfold", "aliquot": aliquot}
            self.steps.append(step | {"pipette": pipette, "flask": "F-50"})
        self.made = np.array(made)
        self.signals = self.read(self.made)
        self._fit(np.array([0, *laboratory.standards]), self.signals.mean(axis=-1))

    def _fit(self, x, y):
        """The instrument's own weighted line, from which all validation results are read."""
        spectrometer = self.laboratory.spectrometer
        signal = spectrometer.background + spectrometer.sensitivity * x
        variance = spectrometer.variance(signal) / spectrometer.replicates
        variance += (spectrometer.unsteadiness * signal) ** 2
        self.slope, self.intercept = np.polyfit(x, y, 1, w=variance**-0.5)

    def read(self, true):
        return self.laboratory.spectrometer.read(true, self.chance)

    def concentrations(self, signals):
        return (signals - self.intercept[:, None]) / self.slope[:, None]

    def result(self, true):
        return self.concentrations(self.read(true)).mean(axis=-1)

    def readings(self, signals, **more):
        """One solution's readings, as the export holds them."""
        key = "signals" if self.laboratory.has_signals else "concentrations"
        rows = signals if self.laboratory.has_signals else self.concentrations(signals)
        pairs = zip(self.laboratory.elements, rows.tolist(), strict=True)
        return {element: {key: row, **more} for element, row in pairs}

    def solutions(self):
        """The standards, and a middle one and the blank again as checks."""
        nominals, middle = (0, *self.laboratory.standards), len(self.made) - 2
        rows = [SolutionRow("Blank", "calibration_blank", self.readings(self.signals[0]))]
        for step, x, signals in zip(self.steps[1:], nominals[1:], self.signals[1:], strict=True):
            rows.append(SolutionRow(step["name"], "standard", self.readings(signals, nominal=x)))
        for _ in range(CHECKS):
            check = self.readings(self.read(self.made[middle]), nominal=nominals[middle])
            rows.append(SolutionRow("CCV", "control", check))
            rows.append(SolutionRow("CCB", "check_blank", self.readings(self.read(self.made[0]))))
        return rows

    def measure(self, true):
        """A solution's entries and readings. One above the range is diluted tenfold."""
        diluted = true.max() > 2 * self.laboratory.standards[-1]
        true = true * (self.bench.dilution("P-5", "F-50") if diluted else 1)
        return {f"{self.laboratory.dilution}.factor": 10 if diluted else 1}, self.readings(
            self.read(true)
        )


@dataclass(frozen=True, kw_only=True)
class Calibrated:
    """Solutions as they are. `levels` are concentrations before any dilution."""

    spectrometer: Spectrometer = ICP_MS
    standards: tuple[float, ...] = (0.5, 2, 10, 20, 50, 100)
    levels: tuple[float, ...] = (1, 15, 800)
    elements: tuple[str, ...] = ("Cu",)
    dilution: str = "d"  # the template's symbol
    has_signals: bool = True
    choices: dict = field(default_factory=dict)  # entries of the method

    def simulate(self, chance):
        stock = self.stock(chance)
        day = Day(self, stock, chance)
        run = SimulatedRun({f"{self.dilution}.steps": [TENFOLD]}, day.solutions())
        self.fill(run, day, stock)
        return run

    def fill(self, run, day, stock):
        run.entries |= {"f_std.stock": "Stock", "f_std.steps": day.steps}
        for level, true in self.materials(day.chance):
            run.add_material(level, true, lambda true=true: day.measure(true))

    def stock(self, chance):
        return true_value("Stock", chance, len(self.elements)) / MATERIALS["Stock"]["value"]

    def materials(self, chance):
        for level, about in zip(LEVELS, self.levels, strict=True):
            yield level, about * chance.uniform(0.9, 1.1, len(self.elements))

    def factor(self, chance, s):
        """A random factor about 1, another for each element."""
        return chance.normal(1, s, len(self.elements))

    def by_element(self, key, results):
        columns = np.transpose(results).tolist()
        return {f"{key}@{name}": one for name, one in zip(self.elements, columns, strict=True)}


@dataclass(frozen=True, kw_only=True)
class Digested(Calibrated):
    """Weighed portions of a solid. Six portions of one sample, and four with a spike from the
    standards' stock, give the run's repeatability and recovery."""

    mass: float
    flask: str
    recovery: float
    uneven: float  # the relative s between portions
    blank: tuple[float, float]  # its mean and s in the digest
    portions: int = 1
    volume: str = "V"  # the template's symbol
    lists_standards: bool = True

    DIGESTION = 0.01  # the relative s of the recovery between vessels
    NATIVE, SPIKE = 20, 50  # µg/L in the digest

    @property
    def nominal_mL(self):
        return GLASSWARE[self.flask][1]

    def fill(self, run, day, stock):
        chance = day.chance
        run.entries |= {"m.balance": "Balance", f"{self.volume}.item": self.flask}
        if self.lists_standards:
            run.entries |= {"f_std.stock": "Stock", "f_std.steps": day.steps}
        else:
            run.entries["P.material"] = "Stock"
        for number in range(BLANKS):
            readings = day.readings(day.read(self.digest(day, 0, self.mass)))
            run.solutions.append(SolutionRow(f"Digestion blank {number}", "blank", readings))
        run.entries |= self.recovery_study(day, stock)

        def determine(w):
            mass = round(self.mass * chance.uniform(0.95, 1.05), 4)
            entries, readings = day.measure(self.digest(day, w, mass))
            return entries | {"m.mass": mass}, readings

        for level, concentration in self.materials(chance):
            w = self.in_solid(concentration)
            run.add_material(level, w, lambda w=w: determine(w), self.portions)

    def in_solid(self, concentration):
        return concentration * self.nominal_mL / self.mass / 1000

    def digest(self, day, w, mass, spike=0.0):
        """The true µg/L in the digest of a portion with w µg/g, and a spike in µg."""
        chance = day.chance
        amount = w * self.factor(chance, self.uneven) * day.bench.mass(mass) + spike
        amount *= self.recovery * self.factor(chance, self.DIGESTION)
        blank = chance.gamma((self.blank[0] / self.blank[1]) ** 2, size=len(self.elements))
        blank *= self.blank[1] ** 2 / self.blank[0]
        return 1000 * amount / day.bench.volume(self.flask) + blank

    def recovery_study(self, day, stock):
        stock_mg_per_L, w = MATERIALS["Stock"]["value"], self.in_solid(self.NATIVE)
        aliquot = self.SPIKE * self.nominal_mL / stock_mg_per_L / 1000

        def result(spiked):
            spike = stock_mg_per_L * stock * day.bench.volume("PP-1000", aliquot) * spiked
            return self.in_solid(day.result(self.digest(day, w, self.mass, spike)))

        native = [result(False) for _ in range(6)]
        return {
            **self.by_element("f_rep.results", native),
            **self.by_element("R.native", native),
            **self.by_element("R.spiked", [result(True) for _ in range(4)]),
            "R.added": self.in_solid(self.SPIKE),
            "R.stock": "Stock",
            "R.glassware": [{"item": "PP-1000", "volume": aliquot}],
        }


@dataclass(frozen=True, kw_only=True)
class Water(Calibrated):
    """Waters, with validation data from twenty earlier days and the same stock. All waters of
    one day read alike too high or too low against its standards."""

    spectrometer: Spectrometer = ICP_OES
    standards: tuple[float, ...] = (0.002, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.2)
    levels: tuple[float, ...] = (0.004, 0.05, 1.6)
    bias: tuple[float, float]  # the mean and s of the recovery over laboratories
    sampling: float = 0.0  # the relative s between bottles
    matrix: float = 0.0  # the relative s between waters, which no validation data show

    BETWEEN_DAYS = 0.015
    CONTROL_LEVEL = 0.08

    def fill(self, run, day, stock):
        chance = day.chance
        recovery = self.bias[0] * self.factor(chance, self.bias[1])
        run.studies = self.validation(stock, recovery, chance)
        today = recovery * self.factor(chance, self.BETWEEN_DAYS)
        for level, true in self.materials(chance):
            seen = true * today * self.factor(chance, self.matrix)
            run.add_material(
                level, true, lambda c=seen: day.measure(c * self.factor(chance, self.sampling))
            )

    def validation(self, stock, recovery, chance):
        """Each day has the control. Every other has a blank, the CRM and a pair of bottles."""
        material, rows = true_value("River CRM", chance, len(self.elements)), {}

        def note(kind, number, **figures):
            values = {
                element: {name: float(found[at]) for name, found in figures.items()}
                for at, element in enumerate(self.elements)
            }
            date = (DAY - timedelta(30 - number)).isoformat()
            rows.setdefault(kind, []).append({"date": date, "values": values})

        for number in range(20):
            day = Day(self, stock, chance)
            today = recovery * self.factor(chance, self.BETWEEN_DAYS)
            note(kinds.CONTROL, number, result=day.result(self.CONTROL_LEVEL * today))
            if number % 2:
                note(kinds.BLANKS, number, result=day.result(0 * today))
                note(kinds.MATERIAL, number, result=day.result(material * today))
                true = chance.uniform(0.02, 0.18) * today
                pair = [day.result(true * self.factor(chance, self.sampling)) for _ in range(2)]
                note(kinds.DUPLICATES, number, first=pair[0], second=pair[1])
        return [
            {"kind": kind, "name": CONTROL if kind == kinds.CONTROL else kind, "unit": "mg/L"}
            | {"rows": found, "material": "River CRM" if kind == kinds.MATERIAL else None}
            for kind, found in rows.items()
        ]


@dataclass(frozen=True, kw_only=True)
class Added(Calibrated):
    """Standard addition. Each sample's matrix takes up to 40 % off its signal, and its four
    additions reach twice what it is thought to hold."""

    levels: tuple[float, ...] = (1, 15, 80)

    def simulate(self, chance):
        stock, bench = self.stock(chance), Bench(chance)
        run = SimulatedRun({"f_std.stock": "Stock", "d.unlisted": "exact"})

        def read(true, **more):
            (signals,) = self.spectrometer.read(true, chance).tolist()
            return {self.elements[0]: {"signals": signals, **more}}

        run.solutions.append(SolutionRow("Blank", "calibration_blank", read(0 * stock)))
        for about, (level, true) in zip(self.levels, self.materials(chance), strict=True):
            run.truth[level] = true
            for code in (sample_code(level, twin) for twin in TWINS):
                matrix = chance.uniform(0.6, 1)
                run.determinations.append(DeterminationRow(code, {}, read(matrix * true)))
                for aliquot in (0.25, 0.5, 0.75, 1.0):
                    added = 2 * about * stock * bench.volume("PP-1000", aliquot) / bench.shrinkage
                    readings = read(matrix * (true + added), nominal=2 * about * aliquot)
                    name = f"{code} + {aliquot}"
                    run.solutions.append(SolutionRow(name, "spike", readings, spike_of=code))
        return run


_CORRECTED = {"R.treatment": "correct"}
CALIBRATED = {
    "plain": Calibrated(),
    "digest": Digested(
        mass=0.25, flask="F-50", recovery=0.92, uneven=0.02, blank=(0.15, 0.04), portions=2
    ),
    "heroin": Digested(
        standards=(1, 10, 50, 100),
        levels=(2, 15, 800),
        mass=0.26,
        flask="F-50",
        volume="V_s",
        recovery=0.93,
        uneven=0.015,
        blank=(0.01, 0.005),
        choices=_CORRECTED,
    ),
    "paper": Digested(
        mass=0.145,
        flask="F-100",
        dilution="f_D",
        lists_standards=False,
        recovery=0.97,
        uneven=0.03,
        blank=(0.01, 0.005),
        choices=_CORRECTED,
    ),
    "water": Water(
        bias=(0.97, 0.0),
        sampling=0.025,
        matrix=0.02,
        choices=_CORRECTED | {"f_prec.control": CONTROL},
    ),
    "standard_addition": Added(),
    "top_down": Water(bias=(1.0, 0.02), has_signals=False, choices={"f.control": CONTROL}),
}
