import time

import pytest
from nodes.probe import Probe

from lsb_cbf_controller.nodes.controller.ticker import LEAD, Ticker, split_jump


@pytest.mark.parametrize("jump", [-3600.0, -0.2, 0.2, 3600.0])
def test_setting_the_system_clock_is_a_jump_and_no_time_passes_by_it(jump):
    assert split_jump(0.05 + jump, 0.05) == pytest.approx((0.05, jump))


def test_a_late_tick_is_no_jump():
    assert split_jump(0.4001, 0.4) == (0.4, 0.0)


def test_work_begins_up_to_a_lead_ahead_and_nothing_goes_out_before_the_time_that_it_was_computed_for(network):
    seen = []

    def on_tick(tick):
        ticker.await_tick()
        seen.append((tick, time.time()))

    ticker = Ticker(Probe(network), on_tick)
    network.until(lambda: sum(tick.now > tick.begun + LEAD / 2 for tick, _ in seen) == 5)
    for tick, sent in seen:
        assert tick.begun <= tick.now <= min(tick.begun + LEAD, sent) + 1e-5
        assert tick.due <= tick.now
