import time

import pytest
from nodes.probe import Probe
from rclpy.qos import QoSProfile
from std_msgs.msg import Int32

from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.mailbox import LatchedMailbox, Mailbox


@pytest.fixture
def post(network):
    probe = Probe(network)
    mailbox, publisher = Mailbox(probe, Int32, "mail", QoSProfile(depth=3)), probe.create_publisher(Int32, "mail", 10)
    network.until(publisher.get_subscription_count)

    def send(*numbers):
        for number in numbers:
            publisher.publish(Int32(data=number))
        publisher.wait_for_all_acked()

    return mailbox, send


def test_the_latest_messages_wait_however_long_the_executor_spins_and_come_once(network, post):
    mailbox, send = post
    send(1, 2, 3, 4, 5)
    network.run(0.1)
    assert [message.data for message, _ in mailbox.take(0.0)] == [3, 4, 5]
    assert not list(mailbox.take(0.0))


def test_a_message_that_has_waited_is_as_old_as_its_wait(post):
    mailbox, send = post
    before = time.time()
    send(1)
    time.sleep(0.1)
    ((_, arrived),) = mailbox.take(1000.0)
    assert 0.1 <= 1000.0 - arrived <= time.time() - before


def test_a_flood_does_not_keep_the_reader_reading(post):
    mailbox, send = post
    send(0)
    assert [send(message.data + 1) or message.data for message, _ in mailbox.take(0.0)] == [0, 1, 2]


def test_asking_again_brings_the_stored_message_once_more(network):
    probe, heard = Probe(network), []
    probe.create_publisher(Int32, "once", qos.LATCHED).publish(Int32(data=7))
    mailbox = LatchedMailbox(probe, Int32, "once", qos.LATCHED)

    def has_come_twice():
        heard.extend(message.data for message, _ in mailbox.take(0.0))
        mailbox.ask_again()
        return len(heard) == 2

    network.until(has_come_twice)
    assert heard == [7, 7]
