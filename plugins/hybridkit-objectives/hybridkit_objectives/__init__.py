"""Cost models and metrics."""
