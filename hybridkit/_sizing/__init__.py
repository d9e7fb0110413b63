"""The study as users hold it: evaluated, searched, and written up as a result."""
