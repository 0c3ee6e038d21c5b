"""What labunc's default calibration adds to a concentration beside the line's own terms."""

from math import sqrt

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.checks import Drift, drift_of
from budgets.domain.level_line import LevelLine
from budgets.domain.quantification import set_limit
from budgets.domain.repeated_solutions import LOQ_IN_S, blanks_scatter
from budgets.domain.sources.source_data import SourceData
from budgets.domain.validation import kinds
from labunc.metrology.calibration.reading_noise import CLEARLY, scatter_p
from labunc.metrology.distributions import f_tail, t_quantile
from labunc.metrology.document import Component, Evidence
from labunc.metrology.statement import dof_text, percent, significant, with_unit
from labunc.metrology.type_a import mean, standard_deviation
from labunc.wording import some_of

# The chance below which blanks are taken to hold something, or to scatter beyond their noise.
_SIGNIFICANT = 0.01


def beyond_the_line(given: SourceData) -> list[Component]:
    """The drift up to the sample's place in the run, and a procedural blank that stays in it."""
    if given.as_in_study:
        return []
    blank = given.data.once(("unsubtracted blank", given.line), lambda: _blank(given))
    if (drift := given.data.once(("drift of", given.line), lambda: _drift(given))) is None:
        return blank
    # A known error that is not corrected counts in full (GUM F.2.4.5).
    change = drift.at(given.determination.sequence)
    key = f"run {given.data.run.code}: drift of {given.line.line.name} from {drift.start}"
    return [*blank, Component(standard=abs(change), relative=True, label="drift", shared=key)]


def _drift(given: SourceData) -> Drift | None:
    analyte = given.data.definition.lines[given.line.line.name]
    return drift_of(next(x for x in Batch(given.data).lines_of(analyte) if x.line is given.line))


def beyond_relative(given: SourceData, value: float, loq: float | None) -> list[Component]:
    """The s₀ of u² = s₀² + (s₁·x)², for a concentration whose s₁ is stated or top-down."""
    if given.as_in_study or given["stated_u"]:
        return []
    noise = given.data.noise(given.line.line)
    own = given.line.replicates(given.reading)
    if own and scatter_p(own, noise.readings) < CLEARLY:
        times = own.variance / noise.readings.of_reading(own.mean)
        u = sqrt(times * noise.reading_variance(value))
        return [Component("t", u, dof=own.n - 1, label="sample's readings")]
    s = max((loq or 0.0) / LOQ_IN_S, sqrt(noise.reading_variance(value, flicker=False)))
    if not s:
        return []
    if loq and s == loq / LOQ_IN_S and (blanks := _blanks_behind_loq(given)):
        key = f"{blanks} blanks on {given.line.line.name}: s = {s:.9g}"
        return [Component("t", s, dof=blanks - 1, label="noise at low levels", ensemble=key)]
    return [Component(standard=s, label="noise at low levels")]


def _blanks_behind_loq(given: SourceData) -> int:
    """How many blanks the LOQ rests on: the validation's, else the run's. A stated one has none."""
    if given["loq"]:
        return 0
    data, line = given.data, given.line

    def count() -> int:
        if set_limit(data, line):
            return sum(len(one.rows) for one in data.records.series(kinds.BLANKS, line.line.name))
        noise = data.noise(line.line)
        blanks, s = blanks_scatter(*noise.blanks)
        return blanks if s > noise.at_zero else 0

    return data.once(("blanks behind the LOQ", line.line.name), count)


def proportional_noise(given: SourceData, *, usual: bool = False) -> float:
    """The relative variance that the calibration gives a solution at any level: the sample's own
    solution, or one that is read the `usual` number of times."""
    line = given.line
    if not isinstance(line, LevelLine) or not is_from_line(given):
        return 0.0
    if usual:
        replicates = given.data.noise(line.line).usual_replicates
    else:
        replicates = own.n if (own := line.replicates(given.reading)) else 1
    return line.noise.flicker / replicates + line.noise.between_relative**2


def held_by_calibration(held: float) -> list[Evidence]:
    """Say which relative variance was taken off a precision, if any."""
    said = (
        f"The calibration holds {percent(100 * sqrt(held), 2)} as the noise of a solution, "
        "so only the rest is added here."
    )
    return [Evidence("working", said)] if held else []


def is_from_line(given: SourceData) -> bool:
    """Whether the concentration takes its uncertainty from the line."""
    symbol = given.data.definition.calibration
    if symbol is None:
        return False
    entries = given.data.entries_of(symbol, given.analyte, given.determination)
    is_stated = entries["stated_percent"] or entries["stated_u"]
    return not is_stated and entries["uncertainty"] == "line"


def noise_evidence(given: SourceData) -> tuple[Evidence, ...]:
    line = given.line
    if not isinstance(line, LevelLine):
        return ()
    return given.data.once(("noise evidence", line.line.name), lambda: _described(given, line))


def _described(given: SourceData, line: LevelLine) -> tuple[Evidence, ...]:
    noise, learned = line.noise, given.data.learned
    said = "There are no replicates, so all scatter is taken from that between solutions."
    if noise.floor:
        a, b, c = (significant(one) for one in (noise.constant, noise.counting, noise.flicker))
        said = (
            f"Variance of one reading, pooled over the run: {a} + {b}·y + {c}·y², with "
            f"{dof_text(noise.dof)} degrees of freedom."
        )
    sources = "the standards' residuals and any repeated checks"
    runs = learned.runs if learned.repeats.get(line.line.name) else ()
    if runs:
        sources += f", and {len(runs)} earlier approved runs: {some_of(code for _, code in runs)}"
    absolute = with_unit(significant(noise.between, 2), given.symbol.unit)
    between = (
        f"Solutions scatter beyond their readings by {percent(100 * noise.between_relative, 2)} "
        f"and {absolute}, from {sources}."
    )
    earlier = [Evidence("data", f"Earlier run {code}", f"run:{pk}") for pk, code in runs]
    return Evidence("working", said), Evidence("working", between), *earlier


def _blank(given: SourceData) -> list[Component]:
    """Procedural blanks that are only judged still say what a sample's solution may hold."""
    noise = given.data.noise(given.line.line)
    found = noise.blanks[0]
    if given.data.definition.symbol_of("blank") or len(found) < 2 or not noise.at_zero:
        return []
    n, average, s = len(found), mean(found), standard_deviation(found)
    components = []
    if f_tail((s / noise.at_zero) ** 2, n - 1, noise.readings.dof or 10) < _SIGNIFICANT:
        beyond = sqrt(s**2 - noise.at_zero**2)
        components.append(Component("t", beyond, dof=n - 1, label="scatter of the blanks"))
    of_line = given.line.line_u(0.0) if isinstance(given.line, LevelLine) else 0.0
    u = sqrt(max(s, noise.at_zero) ** 2 / n + of_line**2)
    if average > t_quantile(1 - _SIGNIFICANT, max(n - 1, 5)) * u:
        key = f"run {given.data.run.code}: blanks of {given.line.line.name}"
        components.append(Component(standard=average, label="blank, not subtracted", shared=key))
    return components
