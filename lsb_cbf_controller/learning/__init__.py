"""Training and judging clearance models. `encoding`, `evaluation` and `poses` work without torch."""
