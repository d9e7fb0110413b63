"""NSGA-II against fronts that are enumerated or known by hand."""

import itertools

import numpy as np
import pytest

from hybridkit.testing import function_problem, solve
from hybridkit_pareto import Nsga2

UNIT = {"min": 0, "max": 1}


def searched(objectives, variables, constraints=(), **options):
    """The objectives of each feasible design that it evaluates."""
    seen = []

    def first(**columns):
        allowed = np.all([limit(**columns) <= 0 for limit in constraints], axis=0)
        values = np.column_stack([objective(**columns) for objective in objectives])
        seen.append(values[allowed] if constraints else values)
        return values[:, 0]

    problem = function_problem([first, *objectives[1:]], variables, constraints=constraints)
    solve(Nsga2(**options), problem)
    return np.concatenate(seen)


def front(values):
    beaten = [((values <= row).all(axis=1) & (values < row).any(axis=1)).any() for row in values]
    return set(map(tuple, values[~np.array(beaten)]))


@pytest.mark.parametrize("count", [2, 3])
def test_it_finds_the_enumerated_front_from_a_part_of_the_lattice(count):
    objectives = [
        lambda a, b, c: 3 * a + 2 * b + (c - 6) ** 2,
        lambda a, b, c: 100 / (1 + a) + (b - 4) ** 2,
        lambda a, b, c: abs(c - 8),
    ][:count]
    every = np.array(list(itertools.product(range(18), repeat=3)), dtype=float)
    every = every[every[:, 0] <= 12]
    true = front(np.column_stack([objective(*every.T) for objective in objectives]))
    variables = dict.fromkeys("abc", {"min": 0, "max": 17, "step": 1})  # noqa: RUF024
    seen = searched(objectives, variables, [lambda a, b, c: a - 12], generations=15)
    assert len(seen) < len(every) / 2
    assert len(true) > 15
    assert front(seen) == true


def test_it_spreads_along_the_front_of_zdt1():
    """The front is 1 - sqrt(x), where the other variables are zero."""

    def second(x, y, z):
        g = 1 + 4.5 * (y + z)
        return g * (1 - np.sqrt(x / g))

    seen = searched([lambda x, y, z: x, second], dict.fromkeys("xyz", UNIT), generations=20)
    x, y = np.array(sorted(front(seen))).T
    assert (x[0], x[-1]) == (0, 1)
    assert np.diff(x).max() < 0.03
    assert np.median(y - (1 - np.sqrt(x))) < 1e-6


def test_a_lattice_smaller_than_the_population_ends():
    seen = searched([lambda n: n, lambda n: -n], {"n": {"min": 0, "max": 3, "step": 1}})
    assert sorted(seen[:, 0]) == [0, 1, 2, 3]


def test_undefined_values_and_a_budget_are_borne():
    objectives = [lambda x: np.where(x < 0.3, np.nan, x), lambda x: 1 - x]
    problem = function_problem(objectives, {"x": UNIT}, max_evaluations=500)
    solve(Nsga2(population=32), problem)
    assert problem.evaluations == 500
    assert problem.best.x[0, 0] == pytest.approx(0.3, abs=0.01)
