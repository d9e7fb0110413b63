"""A real-coded genetic algorithm."""

import contextlib
from typing import Any, Literal

import numpy as np
from attrs import asdict, frozen

import hybridkit as hk
from hybridkit_search._moves import steps
from hybridkit_search._population import fittest, rounds, settled

_DEFAULTS = {
    "population": 128,
    "generations": 100,
    "crossover": "blend",
    "crossover_rate": 0.9,
    "mutation_rate": 0.3,
}
_PRESETS = {
    # Section 6.4 of the paper. It states no end; its runs have converged by generation 90.
    "rouhani": {
        "population": 30,
        "generations": 200,
        "crossover": "single-point",
        "crossover_rate": 0.4,
        "mutation_rate": 0.8,
    },
    # The paper names the operators and gives no figures, so all of these are assumed.
    "fu": {
        "population": 64,
        "generations": 200,
        "crossover": "single-point",
        "crossover_rate": 0.8,
        "mutation_rate": 0.5,
    },
}


def _option(meaning: str, name: str, **limits: Any) -> Any:
    return hk.parameter(f"{meaning}. {_DEFAULTS[name]} with no preset", default=None, **limits)


@frozen
class Genetic(hk.Optimizer):
    """A real-coded genetic algorithm: tournaments, crossover, mutation, and the fittest survive."""

    preset: Literal["rouhani", "fu"] | None = hk.parameter(
        "A paper's settings, for the options that are not given", default=None
    )
    population: int | None = _option("Members", "population", minimum=4, maximum=100_000)
    generations: int | None = _option("Generations after the first", "generations", minimum=1)
    crossover: Literal["blend", "single-point"] | None = _option("How genes are mixed", "crossover")
    crossover_rate: float | None = _option(
        "Chance that a child has two parents", "crossover_rate", minimum=0, maximum=1
    )
    mutation_rate: float | None = _option(
        "Chance that a child mutates", "mutation_rate", minimum=0, maximum=1
    )

    def search(self, problem: hk.Problem) -> hk.Finding:
        options = settled(self, _DEFAULTS, _PRESETS)
        size, rng = options.population, problem.rng
        cross = _blend if options.crossover == "blend" else _single_point
        with contextlib.suppress(hk.BudgetSpent):
            members = fittest(problem.evaluate(problem.sample(size)), size)
            for _ in rounds(problem, options.generations, size):
                # Members are in order of fitness, so the lower of two rows wins the tournament.
                mothers, fathers = members.x[rng.integers(size, size=(2, 2, size)).min(axis=0)]
                crossed = rng.random((size, 1)) < options.crossover_rate
                children = np.where(crossed, cross(mothers, fathers, rng), mothers)
                mutated = rng.random((size, 1)) < options.mutation_rate
                children += mutated * steps(problem, children.shape)
                members = fittest(members + problem.evaluate(children), size)
        return hk.Finding(details=asdict(options))


def _blend(mothers: hk.Array, fathers: hk.Array, rng: np.random.Generator) -> hk.Array:
    """A point near the line through the parents, which may lie beyond either of them."""
    along = rng.uniform(-0.75, 1.75, (len(mothers), 1)) + rng.normal(0, 0.25, mothers.shape)
    return mothers + along * (fathers - mothers)


def _single_point(mothers: hk.Array, fathers: hk.Array, rng: np.random.Generator) -> hk.Array:
    count, genes = mothers.shape
    cuts = rng.integers(1, max(genes, 2), size=(count, 1))
    return np.where(np.arange(genes) < cuts, mothers, fathers)
