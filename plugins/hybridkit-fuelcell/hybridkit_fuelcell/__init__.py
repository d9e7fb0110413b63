"""Hydrogen storage: electrolyser, tank and fuel cell."""
