"""`lsb-cbf run`: the navigator and the simulator, without ROS."""
