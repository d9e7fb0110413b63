"""From a table to weather that models can use."""
