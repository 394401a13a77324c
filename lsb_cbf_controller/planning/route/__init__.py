"""Smooths a way, times it and follows it."""
