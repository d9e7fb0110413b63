"""Optimizers: auto, exhaustive, exact, GA, PSO and DIRECT."""
