"""Sweeps on a dask.distributed cluster."""
