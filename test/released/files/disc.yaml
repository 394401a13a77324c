robot_radius: 0.18
