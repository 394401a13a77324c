"""A mapper that keeps sending two patches: one off the map, and a wall across all but one end of the room."""

import rclpy
from map_msgs.msg import OccupancyGridUpdate

rclpy.init()
node = rclpy.create_node("mapper")
publisher = node.create_publisher(OccupancyGridUpdate, "map_updates", 10)
patches = [
    OccupancyGridUpdate(x=99, y=0, width=2, height=1, data=[100] * 2),
    OccupancyGridUpdate(x=30, y=0, width=2, height=28, data=[100] * 56),
]
node.create_timer(0.1, lambda: [publisher.publish(patch) for patch in patches])
rclpy.spin(node)
