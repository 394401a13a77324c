"""A robot's facts and limits, and the one home of how its base moves."""
