# A platform of 1.2 x 0.7 m on mecanum wheels, with an arm that sticks out on its left.
drive: omni
footprint: [
  [0.6, -0.35], [0.6, 0.35], [0.1, 0.35], [0.1, 0.6], [-0.1, 0.6], [-0.1, 0.35], [-0.6, 0.35], [-0.6, -0.35]]
max_speed: 0.8          # m/s
max_reverse_speed: 0.4  # m/s
max_side_speed: 0.5     # m/s
max_turn_rate: 1.0      # rad/s
max_accel: 0.8          # m/s² along each axis, braking too
max_turn_accel: 2.0     # rad/s², braking too
margin: 0.03            # m of clearance to keep
