"""What a launcher and its nodes agree on. It must import nothing, as `ros2 launch` reads it."""

BAD_INPUT = 2
"""The exit status of a node that cannot use what it was given."""
CONTROLLERS = ("default", "paper")
STICK_TOPIC = "cmd_vel_in"
"""Where the controller takes anyone's commands, to guard them."""
