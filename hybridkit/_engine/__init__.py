"""Simulates batches of designs: one step is plain NumPy, run directly or fused into a kernel."""
