"""The qualities of service in use."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

RELIABLE = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""The latest message also reaches those who subscribe later."""
SENSOR = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Only the latest message counts. A best-effort subscription matches both kinds of publisher."""
PATCHES = QoSProfile(depth=100)
"""Each message changes a part of the map, so none may be lost."""

# Many nodes share the two transform topics, so a short queue would let one crowd out another.
TF = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
TF_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def sensor(depth: int) -> QoSProfile:
    """As SENSOR, for a topic whose every message counts."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
