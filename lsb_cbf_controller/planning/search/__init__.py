"""Finds a way that the true footprint fits."""
