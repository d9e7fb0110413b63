"""From a study file, or tables built in code, to a checked system on one clock."""
