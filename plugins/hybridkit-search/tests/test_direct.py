"""DIRECT beside SciPy's, on standard functions with published minima."""

import numpy as np
import pytest

from hybridkit.testing import function_problem, solve
from hybridkit_search._direct import Direct


def branin(x, y):
    valley = y - 5.1 / (4 * np.pi**2) * x**2 + 5 / np.pi * x - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10


def goldstein_price(x, y):
    a = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    b = 30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2)
    return a * b


def camel(x, y):
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def styblinski_tang(*xs):
    return sum(x**4 - 16 * x**2 + 5 * x for x in xs) / 2


CASES = [
    (branin, [(-5, 10), (0, 15)], 0.397887),
    (goldstein_price, [(-2, 2), (-2, 2)], 3.0),
    (camel, [(-3, 3.3), (-2, 2.1)], -1.031628),
    (styblinski_tang, [(-5, 5), (-4.8, 4.1), (-4.4, 4.7), (-4.1, 5)], -39.166166 * 4),
]


def ours(function, bounds, **options):
    """The designs that it evaluates, in order."""
    seen = []

    def noted(**columns):
        seen.extend(zip(*columns.values(), strict=True))
        return function(*columns.values())

    variables = {f"x{i}": {"min": low, "max": high} for i, (low, high) in enumerate(bounds)}
    solve(Direct(**options), function_problem(noted, variables))
    return np.array(seen)


def scipys(function, bounds, **options):
    direct, seen = pytest.importorskip("scipy.optimize").direct, []

    def noted(x):
        seen.append(x.copy())
        return function(*x)

    direct(noted, bounds, locally_biased=False, vol_tol=0, len_tol=0, **options)
    return np.array(seen)


@pytest.mark.parametrize(("function", "bounds", "least"), CASES)
def test_it_reaches_the_minimum_as_soon_as_scipy(function, bounds, least):
    def needed(points):
        return np.flatnonzero(function(*points.T) <= least + 1e-4 * abs(least))[0] + 1

    theirs = needed(scipys(function, bounds, maxfun=3000))
    assert needed(ours(function, bounds, evaluations=3000)) <= theirs


@pytest.mark.parametrize(("function", "bounds"), [case[:2] for case in CASES])
def test_it_samples_the_points_that_scipy_does(function, bounds):
    """After a few iterations SciPy divides some further boxes, so the order then differs."""

    def points(array):
        return set(map(tuple, array.round(9).tolist()))

    theirs = scipys(function, bounds, maxfun=3000)
    first = ours(function, bounds, iterations=2)
    assert points(first) == points(theirs[: len(first)])
    assert points(first) < points(ours(function, bounds, iterations=8)) <= points(theirs)


@pytest.mark.parametrize("levels", [(2, 2, 2), (1, 3, 4), (5, 6, 7), (2, 11, 8)])
def test_whole_numbers_are_divided_until_each_design_is_a_centre(levels):
    variables = {f"n{i}": {"min": 0, "max": n - 1, "step": 1} for i, n in enumerate(levels)}
    problem = function_problem(lambda n0, n1, n2: np.sin(7 * n0 + n1 * n2), variables)
    assert solve(Direct(), problem).proven
    assert problem.evaluations == np.prod(levels)
