"""The contract of optimizers."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import field, frozen

from hybridkit._contracts.model import Model

if TYPE_CHECKING:
    from hybridkit._search.problem import Problem


@frozen(kw_only=True)
class Finding:
    """What an optimizer knows beyond the designs that it evaluated."""

    proven: bool = False
    """No design is better than the best evaluated, or none at all is feasible."""
    bound: float | None = None
    """No feasible design has a lower `Scores.objective`."""
    details: Mapping[str, Any] = field(factory=dict)
    """JSON values for the result's `search.details`."""


@frozen
class Optimizer(Model):
    """Proposes designs. The problem keeps the best, so an optimizer need not return it."""

    multi_objective: ClassVar[bool] = False
    """Whether it can serve a study with more than one objective."""

    def search(self, problem: "Problem") -> Finding | None:
        """Call `problem.evaluate` on batches until done, drawing lots only from `problem.rng`.

        When the budget ends, `evaluate` raises `BudgetSpent`. Let it pass, or catch it to return
        a `Finding`.
        """
        raise NotImplementedError
