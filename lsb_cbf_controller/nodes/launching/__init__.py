"""The graphs of nodes, and the two ways to start them.

`ros2 launch` imports this under the system's Python, so it must not need the numerical libraries.
"""
