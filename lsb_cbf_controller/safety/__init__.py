"""The guard: with `clearance` and `robot.stops`, all that the safety claim rests on."""
