"""Wind turbine models."""
