"""The solver on a programme written by hand, and the refusal of a problem that has none."""

import math

import numpy as np
import pytest

import hybridkit as hk
from hybridkit.testing import function_problem
from hybridkit_milp import Milp
from hybridkit_milp._benders import Benders, Solution


@pytest.mark.parametrize(("whole", "size", "cost"), [(False, 4.5, 13.5 + 4.5), (True, 5, 15 + 4.5)])
def test_a_size_that_limits_a_flow(whole, size, cost):
    """A size at 3 caps a flow at 1. Of a demand of 5, up to 0.5 may be lost."""
    programme = hk.Programme(
        cost=np.array([3.0, 1.0, 0.0]),
        offset=0.0,
        lower=np.zeros(3),
        upper=np.array([9.0, 9.0, 5.0]),
        integer=np.array([True, False, False]),
        sizing=1,
        entries=(
            np.array([0, 0, 1, 1, 2]),
            np.array([0, 1, 1, 2, 2]),
            np.array([-1.0, 1, 1, 1, 1]),
        ),
        row_lower=np.array([-np.inf, 5.0, -np.inf]),
        row_upper=np.array([0.0, np.inf, 0.5]),
        limits=1,
        caveat=None,
    )
    solution = Solution()
    Benders(programme, lambda: math.inf).solve(solution, whole)
    assert solution.solved
    assert (solution.x[0], solution.value, solution.bound) == pytest.approx((size, cost, cost))


def test_a_plain_function_has_no_linear_form():
    with pytest.raises(hk.InputError, match="no linear form"):
        Milp().search(function_problem(lambda x: x, {"x": {"min": 0, "max": 1}}))
