"""A grid connection with tariffs and outages."""
