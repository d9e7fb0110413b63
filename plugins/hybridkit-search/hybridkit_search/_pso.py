"""Particle swarm optimization."""

import contextlib
from typing import Any, Literal

import numpy as np
from attrs import asdict, frozen

import hybridkit as hk
from hybridkit_search._population import improved, rounds, settled

_DEFAULTS = {
    "particles": 128,
    "iterations": 100,
    "cognitive": 1.5,
    "social": 1.5,
    "first_inertia": 0.8,
    "last_inertia": 0.5,
}
_PRESETS = {
    # Section 6.4 of the paper. It states no end; its runs have converged by iteration 90.
    "rouhani": {
        "particles": 30,
        "iterations": 200,
        "cognitive": 1.8,
        "social": 2.2,
        "first_inertia": 1.0,
        "last_inertia": 0.0,
    },
}


def _option(meaning: str, name: str, **limits: Any) -> Any:
    return hk.parameter(f"{meaning}. {_DEFAULTS[name]} with no preset", default=None, **limits)


@frozen
class Swarm(hk.Optimizer):
    """Particle swarm: each design is drawn to its own best place and to the best of all."""

    preset: Literal["rouhani"] | None = hk.parameter(
        "A paper's settings, for the options that are not given", default=None
    )
    particles: int | None = _option("Size of the swarm", "particles", minimum=2, maximum=100_000)
    iterations: int | None = _option("Moves of each particle", "iterations", minimum=1)
    cognitive: float | None = _option("c1, the pull to its own best", "cognitive", minimum=0)
    social: float | None = _option("c2, the pull to the swarm's best", "social", minimum=0)
    first_inertia: float | None = _option(
        "Share of its speed that it keeps at the start", "first_inertia", minimum=0, maximum=2
    )
    last_inertia: float | None = _option(
        "The same at the end; it changes linearly", "last_inertia", minimum=0, maximum=2
    )

    def search(self, problem: hk.Problem) -> hk.Finding:
        options, rng = settled(self, _DEFAULTS, _PRESETS), problem.rng
        x = problem.sample(options.particles)
        speed = (problem.sample(options.particles) - x) / 2
        with contextlib.suppress(hk.BudgetSpent):
            own = problem.evaluate(x)
            for share in rounds(problem, options.iterations, options.particles):
                inertia = (1 - share) * options.first_inertia + share * options.last_inertia
                speed = (
                    inertia * speed
                    + options.cognitive * rng.random(x.shape) * (own.x - x)
                    + options.social * rng.random(x.shape) * (own.x[own.order()[0]] - x)
                )
                free = x + speed
                x = np.clip(free, problem.lower, problem.upper)
                # A particle bounces off a wall. If it stayed there, the swarm would stick to it.
                speed = np.where(x == free, speed, -0.5 * rng.random(x.shape) * speed)
                own = improved(own, problem.evaluate(x))
        return hk.Finding(details=asdict(options))
