"""Dispatch strategies."""
