"""Scans to obstacles, and their memory."""
