"""Driving with no route: by a stick, on the spot, or straight on."""
