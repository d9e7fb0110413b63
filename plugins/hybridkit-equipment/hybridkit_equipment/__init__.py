"""Converters and cost-only items."""
