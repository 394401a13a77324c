import pytest

from lsb_cbf_controller.geometry.pose import Pose, Twist
from lsb_cbf_controller.nodes.gazebo.localiser import Localiser


def test_the_wheels_frame_is_found_from_poses_of_different_moments_while_the_heading_wraps():
    frame, localiser = Pose(2, -1, 0.7), Localiser()

    def wheels(stamp):
        return Pose(0, 0, 3.05).advance(Twist(0.8, 2.0), stamp)

    localiser.true.extend((stamp, frame.compose(wheels(stamp))) for stamp in (0.025, 0.045, 0.065))
    assert localiser.correction() is None
    localiser.wheels.extend((stamp, wheels(stamp)) for stamp in (0.02, 0.04, 0.06))
    stamp, found = localiser.correction()
    assert stamp == 0.045
    assert found == pytest.approx(frame, abs=1e-4)
