"""Battery storage."""
