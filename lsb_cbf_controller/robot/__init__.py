"""A robot's facts and limits, and the one home of how each kind of base moves.

The rest of the package deals in twists and arcs of three parts, and asks here which of them a base can drive. Kernels
tell the drives apart by their `Limits` alone: only an omni base `slides`, and only a car `steers`.
"""
