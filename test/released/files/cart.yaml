version: 1
footprint: [[0.3, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.1, -0.2], [0.1, 0.0], [0.3, 0.0]]
max_speed: 0.8
max_reverse_speed: 0.25
max_turn_rate: 1.4
max_accel: 0.9
max_turn_accel: 2.5
margin: 0.02
latency: 0.1
