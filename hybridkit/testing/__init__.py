"""Tools for testing plugins. They need only the core, and work with any test runner."""

from hybridkit.testing._functions import function_problem, solve
from hybridkit.testing._kit import Check, assert_conforms, checks

__all__ = ["Check", "assert_conforms", "checks", "function_problem", "solve"]
