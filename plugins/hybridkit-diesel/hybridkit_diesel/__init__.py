"""Diesel generator sets."""
