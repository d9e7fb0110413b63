"""Run-of-river hydro."""
