"""Hourly series made from daily or monthly means."""
