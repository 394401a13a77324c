"""`maze_sim`, in real time. Contact is judged here, with Shapely, as well as by the simulator."""

import math
import signal
import statistics
from itertools import pairwise
from pathlib import Path

import pytest
import shapely
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs import msg as nav
from nodes.probe import LATCHED, Probe, planar, stamped_pose
from nodes.processes import NODE, is_running
from shapely import affinity
from visualization_msgs.msg import Marker, MarkerArray

from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.geometry.pose import TICK

PAST_THE_HAIRPIN = (1.9, 3.2)


class Onlooker(Probe):
    def __init__(self, network, robot="cross"):
        super().__init__(network)
        self.odometry = self.record(nav.Odometry, "odom")
        self._body = shapely.Polygon(yaml.safe_load(shipped.robot_file(robot).read_text())["footprint"])

    @property
    def position(self):
        return planar(self.odometry[-1].pose.pose)[:2]

    def simulator_says(self):
        return [entry.message for array in self.diagnostics for entry in array.status if entry.name == "/simulator"]

    def assert_no_contact(self):
        maze = yaml.safe_load(shipped.maze_file().read_text())
        solids = [
            shapely.Polygon(solid["polygon"])
            if "polygon" in solid
            else shapely.Point(solid["circle"][:2]).buffer(solid["circle"][2])
            for solid in maze["obstacles"]
        ]
        free = shapely.box(*maze["bounds"]).difference(shapely.union_all(solids))
        for x, y, yaw in (planar(message.pose.pose) for message in self.odometry):
            assert free.contains(affinity.translate(affinity.rotate(self._body, yaw, (0, 0), use_radians=True), x, y))
        assert set(self.simulator_says()) == {"no contact"}


@pytest.mark.parametrize("robot", ["rectangle", "triangle", "cross"])
def test_each_robot_reaches_the_papers_goal_and_then_another_on_the_servers_clearance(network, robot):
    launch, probe = network.launch("maze_sim", robot=robot, rviz=False), Onlooker(network, robot)
    assert probe.await_outcome().state == "reached"
    assert math.dist(probe.position, shipped.maze_trip(robot)[1][:2]) < 0.06
    assert statistics.median(b - a for a, b in pairwise(probe.command_times)) == pytest.approx(TICK, rel=0.1)
    assert sum(status.learned_balls for status in probe.statuses) >= 0.8 * sum(s.balls for s in probe.statuses) > 0

    assert probe.go(3.3, 0.6, math.pi).state == "reached"
    assert math.dist(probe.position, (3.3, 0.6)) < 0.06
    probe.assert_no_contact()

    nodes = launch.nodes()
    assert set(nodes) == {"clearance_server", "controller", "simulator"}
    launch.popen.send_signal(signal.SIGINT)
    network.until(launch.ended)
    assert (launch.popen.returncode, probe.commands[-1]) == (0, (0, 0))
    assert not any(map(is_running, nodes.values()))
    assert "Traceback" not in launch.log


def test_hobby_hardware_crosses_the_maze_without_contact(network):
    network.launch("maze_sim", hardware="hobby", seed=1, rviz=False)
    probe = Onlooker(network)
    assert probe.await_outcome().state == "reached", probe.status.reason
    assert math.dist(probe.position, shipped.maze_trip("cross")[1][:2]) > 0.1, "the odometry has drifted"
    assert set(probe.simulator_says()) == {"no contact"}


def test_bad_goals_are_refused_and_the_next_is_reached_though_the_server_is_killed_on_the_way(network):
    launch, probe = network.launch("maze_sim", autostart=False, rviz=False), Onlooker(network)
    probe.await_ready()
    assert not probe.commands
    for goal, cause in [((2.52, 1), "goal_in_obstacle"), ((7, 1), "goal_outside"), ((math.nan, 1), "invalid_goal")]:
        status = probe.go(*goal)
        assert (status.state, status.cause) == ("refused", cause)
        assert status.reason

    probe.send_goal(*PAST_THE_HAIRPIN)
    network.until(lambda: probe.status.source == "learned" and probe.status.command.linear.x > 0.2)
    launch.nodes()["clearance_server"].kill()
    assert probe.await_outcome().state == "reached"
    last_driven = [status for status in probe.statuses if status.balls][-1]
    assert last_driven.source == "exact"
    assert "clearance server" in last_driven.source_reason
    probe.assert_no_contact()


def test_a_model_that_over_predicts_by_30_cm_causes_no_contact(network):
    import onnx

    model = onnx.load(shipped.share_dir() / "models" / "maze_cross.onnx")
    for node in model.graph.node:
        for names in (node.input, node.output):
            names[:] = ["honest" if name == "clearance" else name for name in names]
    kind = next(output for output in model.graph.output if output.name == "clearance").type.tensor_type.elem_type
    model.graph.initializer.append(onnx.helper.make_tensor("excess", kind, [], [0.3]))
    model.graph.node.append(onnx.helper.make_node("Add", ["honest", "excess"], ["clearance"]))
    onnx.save(model, network.folder / "boastful.onnx")

    network.launch("maze_sim", model="boastful.onnx", autostart=False, rviz=False)
    probe = Onlooker(network)
    probe.await_ready()
    assert probe.go(*PAST_THE_HAIRPIN).state == "reached"
    assert any(status.learned_balls for status in probe.statuses)
    probe.assert_no_contact()


def test_the_papers_controller_drives_with_its_network_in_its_own_process(network):
    launch, probe = network.launch("maze_sim", controller="paper", autostart=False, rviz=False), Onlooker(network)
    probe.await_ready()
    assert probe.go(0.8, 4.3).state == "reached"
    assert max(status.balls for status in probe.statuses) == 1
    assert "clearance_server" not in launch.nodes()
    probe.assert_no_contact()


def test_rviz_is_sent_every_shape_and_a_killed_launch_leaves_no_node_behind(network):
    launch, probe = network.launch("maze_sim", rviz=False), Onlooker(network)
    plans, walls = probe.record(nav.Path, "plan", LATCHED), probe.record(MarkerArray, "simulator/walls", LATCHED)
    topics = [walls, probe.record(MarkerArray, "simulator/markers"), probe.record(MarkerArray, "controller/markers")]

    def shown():
        return {m.ns: m for topic in topics for array in topic[-1:] for m in array.markers if m.action == Marker.ADD}

    network.until(lambda: plans and set(shown()) == {"walls", "footprint", "trail", "balls", "horizon"})
    assert all(m.header.frame_id == "map" and m.scale.x > 0 and m.color.a > 0 for m in shown().values())
    assert len(shown()["footprint"].points) == 13
    assert math.dist(planar(plans[-1].poses[-1].pose)[:2], (4.7, 0.5)) < 0.05

    view = yaml.safe_load((shipped.share_dir() / "config" / "navigation.rviz").read_text())["Visualization Manager"]
    displayed = {display["Topic"]["Value"] for display in view["Displays"] if "Topic" in display} - {"map"}
    assert all(map(probe.count_publishers, displayed))
    assert [probe.count_subscribers(tool["Topic"]) for tool in view["Tools"] if "Topic" in tool] == [1, 1]

    nodes = launch.nodes()
    launch.popen.kill()
    network.until(lambda: not any(map(is_running, nodes.values())))
    network.run(0.2)
    assert probe.commands[-1] == (0, 0)


def test_the_simulator_keeps_its_limits_times_out_takes_a_pose_and_notices_contact(network):
    command = [*NODE, "simulator", "--ros-args", "-p", "robot:=cross"]
    network.start([*command, "-p", f"world:={shipped.maze_file()}", "-p", "start:=0.7,4.7,-1.5708"])
    probe = Onlooker(network)
    wheels = probe.create_publisher(Twist, "cmd_vel", 10)
    placer = probe.create_publisher(PoseWithCovarianceStamped, "initialpose", 10)
    network.until(lambda: probe.odometry and wheels.get_subscription_count() > 1 and placer.get_subscription_count())
    too_fast = Twist()
    too_fast.linear.x = 50.0

    def speed():
        return probe.odometry[-1].twist.twist.linear.x

    network.until(lambda: wheels.publish(too_fast) or speed() > 0.79)
    network.until(lambda: speed() == 0)
    assert max(message.twist.twist.linear.x for message in probe.odometry) == pytest.approx(0.8)
    probe.assert_no_contact()

    facing_the_wall = PoseWithCovarianceStamped()
    facing_the_wall.pose.pose = stamped_pose(0.3, 2.3, math.pi).pose
    placer.publish(facing_the_wall)
    network.until(lambda: probe.position == pytest.approx((0.3, 2.3)))
    network.until(lambda: wheels.publish(too_fast) or probe.simulator_says()[-1] == "contact")


def test_a_model_for_another_robot_ends_the_launch_with_one_line(network):
    launch = network.launch("maze_sim", model=Path(shipped.share_dir(), "models", "maze_triangle.onnx"), rviz=False)
    network.until(launch.ended)
    assert launch.popen.returncode == 2
    assert "maze_triangle.onnx: this model was trained for another footprint" in launch.log
    assert "Traceback" not in launch.log


def test_the_simulation_does_not_set_off_beside_another_robot(network):
    probe = Probe(network)
    probe.create_publisher(nav.Odometry, "odom", 10)
    launch = network.launch("maze_sim", model="none", rviz=False)
    network.until(lambda: "not setting off" in launch.log)
    probe.await_ready()
    network.run(1)
    assert not probe.commands
