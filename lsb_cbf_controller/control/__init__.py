"""Safety balls, the barrier and the NLP: what proposes each command."""
