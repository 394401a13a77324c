"""A base and its senses, ideal or imperfect, and whole runs without ROS."""
