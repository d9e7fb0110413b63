"""Proves the optimum of a lattice."""

import numpy as np
from attrs import frozen

import hybridkit as hk


@frozen
class Exact(hk.Optimizer):
    """Proves the optimum of a lattice."""

    def search(self, problem: hk.Problem) -> hk.Finding:
        if problem.designs is None:
            key = next(variable.key for variable in problem.variables if variable.levels is None)
            raise hk.InputError(f"exact cannot list the values of {key}. Give it a step.")
        return prove(problem, problem.designs)


def prove(problem: hk.Problem, max_evaluations: int) -> hk.Finding:
    """Go on from the problem's best design, for at most so many further simulations."""
    if problem.designs is None or problem.designs > max_evaluations:
        return hk.Finding()
    shape = (problem.upper + 1).astype(int)
    for first in range(0, problem.designs, 8192):
        numbers = np.arange(first, min(first + 8192, problem.designs))
        problem.evaluate(np.column_stack(np.unravel_index(numbers, shape)), remember=False)
    return hk.Finding(proven=True)
