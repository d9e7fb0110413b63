"""Readers of weather, load and flow files, and series from monthly means."""
