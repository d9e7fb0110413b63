"""Photovoltaic models."""
