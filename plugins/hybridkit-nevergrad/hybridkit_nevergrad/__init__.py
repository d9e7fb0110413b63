"""Nevergrad's optimizers."""
