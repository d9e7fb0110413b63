"""Multi-objective search with NSGA-II."""
