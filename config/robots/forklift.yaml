# A pallet truck of 1.9 x 0.8 m. It travels body first, and backs its forks under a load.
# The reference point is the middle of the axle that does not steer.
drive: car
footprint: [
  [1.0, -0.4], [1.0, 0.4], [-0.1, 0.4], [-0.1, 0.3], [-0.9, 0.3], [-0.9, 0.18], [-0.1, 0.18],
  [-0.1, -0.18], [-0.9, -0.18], [-0.9, -0.3], [-0.1, -0.3], [-0.1, -0.4]]
max_speed: 1.0           # m/s
max_reverse_speed: 0.4   # m/s
max_turn_rate: 1.0       # rad/s
max_accel: 0.8           # m/s², braking too
max_turn_accel: 2.0      # rad/s², braking too
min_turning_radius: 0.9  # m, at the reference point
steering_time: 0.6       # s from straight to full lock
wheelbase: 0.8           # m, for the steering angle on ackermann_cmd
margin: 0.03             # m of clearance to keep
