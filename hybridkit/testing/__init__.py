"""Tools for testing plugins. They need only the core, and work with any test runner."""

from hybridkit.testing._functions import function_problem, solve

__all__ = ["function_problem", "solve"]
