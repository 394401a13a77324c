# Something that moves, as an upright cylinder. Several side by side stand for something long.

geometry_msgs/Point position    # of its centre, in metres
geometry_msgs/Vector3 velocity  # over the ground in m/s, along the frame's axes, also where the frame is on the robot
float64 radius 0.3              # metres
