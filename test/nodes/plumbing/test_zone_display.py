import numpy as np
from visualization_msgs.msg import Marker

from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.nodes.plumbing.zone_display import MAX_DRAWN_CORNERS, zone_markers

TRIANGLE = np.array([(0, 0), (1, 0), (0, 1)])


def test_rviz_is_sent_each_outline_and_label_after_a_clearing():
    message, left_out = zone_markers("map", [Zone(TRIANGLE), Zone(TRIANGLE * 2 + 5, 0.25)])
    clearing, *shapes = message.markers
    assert (clearing.action, left_out) == (Marker.DELETEALL, 0)
    assert len({(shape.ns, shape.id) for shape in shapes}) == len(shapes)
    assert {(shape.ns, shape.text or len(shape.points)) for shape in shapes} == {
        *(("keep_out", 6), ("keep_out", "keep out"), ("slow", 6), ("slow", "0.25 m/s"))
    }


def test_a_fine_outline_is_coarsened_and_only_then_are_the_smallest_zones_left_out():
    angles = np.linspace(0, 6, 2 * MAX_DRAWN_CORNERS)
    disc = Zone(np.column_stack([np.cos(angles), np.sin(angles)]), 0.5)
    assert zone_markers("map", [disc])[1] == 0
    message, left_out = zone_markers("map", [*[Zone(TRIANGLE)] * (MAX_DRAWN_CORNERS // 4), disc])
    assert 0 < left_out < 10
    assert any(shape.ns == "slow" and shape.points for shape in message.markers)
