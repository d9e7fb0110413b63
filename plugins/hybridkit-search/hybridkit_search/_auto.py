"""The default optimizer."""

import itertools

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit_search._exhaustive import Exhaustive


@frozen
class Auto(hk.Optimizer):
    """Enumerates a small lattice. Else differential evolution, then a search of the neighbours."""

    def search(self, problem: hk.Problem) -> hk.Finding | None:
        if problem.designs is not None and problem.designs <= min(
            5000, problem.max_evaluations or 5000
        ):
            return Exhaustive().search(problem)
        rng, size = problem.rng, 64
        members = problem.evaluate(problem.sample(size))
        for _ in range(20 * len(problem.variables)):
            x = members.x
            a, b = x[rng.permutation(size)], x[rng.permutation(size)]
            leaders = x[members.order()[rng.integers(size // 5, size=size)]]
            mutants = x + rng.uniform(0.4, 0.9, (size, 1)) * (leaders - x + a - b)
            trials = problem.evaluate(np.where(rng.random(x.shape) < 0.9, mutants, x))
            members = (members + trials)[np.arange(size) + size * ~members.beats(trials)]
        best = members[members.order()[:1]]
        moves = np.array(
            list(
                itertools.islice(itertools.product((0, -1, 1), repeat=len(problem.variables)), 729)
            )
        )
        while True:
            near = problem.evaluate(best.x + moves * problem.integer)
            if not near.beats(best).any():
                return None
            best = near[near.order()[:1]]
