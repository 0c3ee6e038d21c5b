"""Draws the inputs from their distributions (JCGM 101, 6.4)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labunc.metrology.document import DIVISORS
from labunc.metrology.first_order import Propagated
from labunc.metrology.model import FloatArray
from labunc.metrology.monte_carlo.copula import Copula

_DRAWS_AT_ONCE = 400_000


class _Variable(NamedTuple):
    shape: str  # of its distribution; t is a normal shape with an uncertain scale
    pool: int | None  # whose χ² scales it, if it is t
    loads: tuple[tuple[int, float], ...]  # on each input that it moves

    def effect(self, slopes: Sequence[float]) -> float:
        return sum(slopes[row] * load for row, load in self.loads)


class Sampler:
    def __init__(self, worked: Propagated) -> None:
        batch, layout = worked.batch, worked.batch.layout
        self.values = batch.values[:, 0].tolist()
        loadings = layout.loadings(batch.loads[:, 0], len(self.values))
        loadings[list(batch.model.unused)] = 0.0
        terms = [term for quantity in worked.quantities for term in quantity.terms]
        first = dict(zip(reversed(layout.variables), reversed(terms), strict=True))

        self.dofs: dict[int, float] = {}
        variables = []
        for number, pool in enumerate(layout.pools):
            term = first[number]
            rows = np.flatnonzero(loadings[:, number]).tolist()
            is_t = term.distribution == "t" and math.isfinite(term.dof) and bool(rows)
            if is_t:
                self.dofs[pool] = min(term.dof, self.dofs.get(pool, math.inf))
            shape = term.distribution if term.distribution in DIVISORS else "normal"
            loads = tuple((row, float(loadings[row, number])) for row in rows)
            variables.append(_Variable(shape, pool if is_t else None, loads))

        self.copula = Copula(loadings, layout.correlations, [one.shape for one in variables])
        self.correlated = [variables[number] for number in self.copula.members]
        members = set(self.copula.members)
        self.independent = _merged(
            [one for number, one in enumerate(variables) if one.loads and number not in members]
        )

    @property
    def work(self) -> int:
        """What one trial costs, in draws: χ² takes longer, and so does a draw that is shared."""
        variables = [*self.independent, *self.correlated]
        further_loads = sum(len(one.loads[1:]) for one in variables)
        mixing = len(self.correlated) ** 2 // 10
        return len(variables) + 4 * len(self.dofs) + further_loads // 3 + mixing

    def t_parts(self, slopes: Sequence[float]) -> list[tuple[float, float]]:
        """For each estimate of scatter that is drawn from t: the variance that it gives a linear
        equation with these sensitivities, and its degrees of freedom."""
        variances: dict[int | None, float] = defaultdict(float)
        joint: dict[int | None, FloatArray] = defaultdict(lambda: np.zeros(len(self.correlated)))
        for one in self.independent:
            variances[one.pool] += one.effect(slopes) ** 2
        for one, mixture in zip(self.correlated, self.copula.root, strict=True):
            joint[one.pool] += one.effect(slopes) * mixture
        return [(variances[n] + float(joint[n] @ joint[n]), dof) for n, dof in self.dofs.items()]

    def draw(self, generator: np.random.Generator, trials: int) -> list[Any]:
        """An array for each uncertain input; an exact one stays a number."""
        scales = {
            pool: np.sqrt(dof / generator.chisquare(dof, trials)) for pool, dof in self.dofs.items()
        }
        errors: dict[int, FloatArray] = {}

        def add(variable: _Variable, draws: NDArray[np.floating]) -> None:
            if variable.pool is not None:
                draws = draws * scales[variable.pool]
            for row, load in variable.loads:
                error = np.multiply(draws, load, dtype=np.float64)
                if row in errors:
                    errors[row] += error
                else:
                    errors[row] = error

        count = sum(variable.shape == "normal" for variable in self.independent)
        normal = _normal_rows(generator, count, trials)
        for variable in self.independent:
            shape = variable.shape
            add(variable, next(normal) if shape == "normal" else _bounded(generator, shape, trials))
        for variable, draws in zip(
            self.correlated, self.copula.draw(generator, trials), strict=True
        ):
            add(variable, draws)
        return [
            np.add(errors[row], value, out=errors[row]) if row in errors else np.float64(value)
            for row, value in enumerate(self.values)
        ]


def _merged(variables: list[_Variable]) -> list[_Variable]:
    """Merge the normal variables of one input alone into one draw, since their sum is normal."""
    loads = defaultdict(list)
    others = []
    for variable in variables:
        if variable.shape == "normal" and len(variable.loads) == 1:
            ((row, load),) = variable.loads
            loads[row, variable.pool].append(load)
        else:
            others.append(variable)
    return others + [
        _Variable("normal", pool, ((row, math.hypot(*parts)),))
        for (row, pool), parts in loads.items()
    ]


def _normal_rows(
    generator: np.random.Generator, count: int, trials: int
) -> Iterator[NDArray[np.float32]]:
    """Draw several normal variables at once: threads hold each other up between NumPy's calls."""
    at_once = max(_DRAWS_AT_ONCE // trials, 1)
    for start in range(0, count, at_once):
        rows = min(at_once, count - start)
        yield from standard_normal(generator, rows * trials).reshape(rows, trials)


def standard_normal(generator: np.random.Generator, count: int) -> NDArray[np.float32]:
    """Box-Muller in single precision, which takes a quarter of the time of NumPy's own method.

    These are only deviations in units of u, for which seven digits and a reach of 6.7 are ample.
    They are scaled and added, and the equation is worked out, in double precision.
    """
    pairs = (count + 1) // 2
    bits = generator.bit_generator.random_raw(pairs).view(np.uint32)
    uniform, angle = bits.astype(np.float32).reshape(2, pairs)
    uniform += 0.5
    uniform *= 2.0**-32
    radius = np.log(uniform, out=uniform)
    radius *= -2
    angle *= 2 * math.pi * 2.0**-32
    draws = bits.view(np.float32).reshape(2, pairs)  # the bits have served
    np.sin(angle, out=draws[0])
    np.cos(angle, out=draws[1])
    draws *= np.sqrt(radius, out=radius)
    return draws.ravel()[:count]


def _bounded(generator: np.random.Generator, shape: str, trials: int) -> FloatArray:
    """Draws with mean 0 and variance 1."""
    half_width = DIVISORS[shape]
    if shape == "rectangular":
        return generator.uniform(-half_width, half_width, trials)
    if shape == "triangular":
        return half_width * (generator.random(trials) - generator.random(trials))
    return half_width * np.cos(np.pi * generator.random(trials))
