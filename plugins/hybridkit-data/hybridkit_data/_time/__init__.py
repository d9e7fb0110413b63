"""From the rows of a table to values at regular steps."""
