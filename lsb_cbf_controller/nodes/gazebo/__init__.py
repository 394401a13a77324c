"""Our robots and worlds in Gazebo: their description, the node that runs it, and a stand-in for ros_gz_bridge."""
