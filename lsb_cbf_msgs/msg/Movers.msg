# All that a tracker sees moving. Each message replaces the one before, and an empty one says that nothing moves.

std_msgs/Header header  # when they were there, and any frame that tf knows; an empty frame is the controller's own
Mover[] movers          # at most 200
