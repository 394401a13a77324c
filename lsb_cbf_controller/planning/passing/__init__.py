"""Chooses a way past movers, in space and time, a few seconds ahead."""
