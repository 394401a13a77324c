"""Where the robot is, and where it will be when a command that is sent now takes effect."""
