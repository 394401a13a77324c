"""The node behind the live page."""
