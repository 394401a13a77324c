import pytest

from lsb_cbf_controller.nodes.controller.inputs.freshness import Freshness
from lsb_cbf_controller.nodes.plumbing.fault import Fault


def test_messages_that_keep_coming_with_old_stamps_are_stale_and_the_fix_is_named():
    freshness = Freshness("odometry", "/odom", 0.3)
    freshness.accept(measured=12.0, now=1.7e9)
    with pytest.raises(Fault, match="use_sim_time"):
        freshness.require(1.7e9)


def test_a_message_from_before_the_clock_went_back_does_not_pass_for_fresh():
    freshness = Freshness("odometry", "/odom", 0.3)
    freshness.accept(measured=100.0, now=100.0)
    freshness.expire()
    with pytest.raises(Fault, match="stale"):
        freshness.require(5.0)
