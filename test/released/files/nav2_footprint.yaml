# Nav2's string, closed, with the spellings that the format allows.
Footprint: "[[0.3, 0.2], [0.3, -0.2], [-0.3, -0.2], [-0.3, 0.2], [0.3, 0.2]]"
MAX_SPEED: &speed "0.5"
max_reverse_speed: *speed
<<: {margin: 1e-2}
