"""Proves the optimum of a lattice."""

from attrs import frozen

import hybridkit as hk
from hybridkit_search._exact._tree import Tree
from hybridkit_search._exhaustive import Exhaustive, countable

__all__ = ["Exact", "prove"]

_FEW_DESIGNS = 2048
"""Simulating so many takes less time than preparing bounds."""


@frozen
class Exact(hk.Optimizer):
    """Branch and bound on a lattice, with the real simulator. It proves the optimum.

    It skips only designs that the models' declarations rule out, and else simulates them all. If
    the budget ends first, it says how far from the optimum its best design can be.
    """

    def search(self, problem: hk.Problem) -> hk.Finding:
        countable(problem, "exact")
        problem.evaluate(problem.upper[None])  # A fault of the study itself is told first.
        try:
            tree = Tree(problem, problem.relaxation())
        except hk.InputError as obstacle:
            if (problem.design_count or 0) > _FEW_DESIGNS:
                hk.warn(f"exact has no bounds, and must simulate every design: {obstacle}")
            Exhaustive().search(problem)
            return hk.Finding(proven=True, details={"no_bounds": str(obstacle)})
        return tree.search(seed=True)


def prove(problem: hk.Problem, max_evaluations: int) -> hk.Finding:
    """Go on from the problem's best design, for at most so many further simulations.

    A design with more steps than an hourly year counts in proportion. It gives up early if a
    sample shows that it would need more. Running out of budget is not an exception here.
    """
    if problem.design_count is None or problem.objective_count > 1:
        return hk.Finding()
    allowance = max_evaluations // max(problem.steps / hk.HOURS_PER_YEAR, 1.0)
    if problem.design_count > min(allowance, _FEW_DESIGNS):
        try:
            tree = Tree(problem, problem.relaxation(), allowance)
        except hk.InputError:
            if problem.design_count > allowance:
                return hk.Finding()
        else:
            return tree.search(seed=False)
    try:
        return Exhaustive().search(problem)
    except hk.BudgetSpent:
        return hk.Finding()
