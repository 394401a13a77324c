import copy
import dataclasses

import pytest
import yaml

from lsb_cbf_controller import load_robot
from lsb_cbf_controller.files.masks import STOCK_SPEED_SCALE, MaskScale
from lsb_cbf_controller.files.robot import read_robot_file

MPPI = {
    "plugin": "nav2_mppi_controller::MPPIController",
    "motion_model": "DiffDrive",
    **{"vx_max": 0.7, "vx_min": -0.2, "vy_max": 0.4, "wz_max": 1.4, "ax_max": 1.1, "ax_min": -1.6, "az_max": 2.2},
    "AckermannConstraints": {"min_turning_r": 0.3},
}
DWB = {
    "plugin": "dwb_core::DWBLocalPlanner",
    **{"max_vel_x": 0.6, "min_vel_x": 0.05, "max_vel_y": 0, "max_vel_theta": 1.3, "max_speed_xy": 0.55},
    **{"acc_lim_x": 0.9, "decel_lim_x": -1.2, "acc_lim_theta": 2.4, "decel_lim_theta": -2.1},
}
PURSUIT = {
    "plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
    **{"desired_linear_vel": 0.45, "rotate_to_heading_angular_vel": 1.1, "max_angular_accel": 2.6},
}
SHIM = {"plugin": "nav2_rotation_shim_controller::RotationShimController", "rotate_to_heading_angular_vel": 0.2}
SMOOTHER = {
    "max_velocity": [0.9, 0, 1.2],
    "min_velocity": [-0.1, 0, -1],
    "max_accel": [2, 0, 3],
    "max_decel": [-1.5, 0, -3],
}
BOX = "[[0.4, 0.1], [-0.2, 0.1], [-0.2, -0.1], [0.4, -0.1]]"


def section(**parameters):
    return {"ros__parameters": copy.deepcopy(parameters)}


def sections(controller=MPPI, costmap=None, **more):
    local = section(**({"robot_radius": 0.3} if costmap is None else costmap))
    return {"controller_server": section(FollowPath=controller), "local_costmap": {"local_costmap": local}} | more


@pytest.fixture
def read(saved):
    return lambda content: read_robot_file(saved(yaml.safe_dump(content)))


@pytest.mark.parametrize(
    ("controller", "limits"),
    [
        pytest.param(MPPI, (0.7, 0.2, 1.4, 1.1, 1.6, 2.2), id="MPPI"),
        pytest.param(DWB, (0.55, 0, 1.3, 0.9, 1.2, 2.1), id="DWB"),
        pytest.param(PURSUIT, (0.45, 0, 1.1, 0.5, 0.5, 2.6), id="pure pursuit"),
        pytest.param(PURSUIT | {"allow_reversing": True}, (0.45, 0.45, 1.1, 0.5, 0.5, 2.6), id="reversing"),
        pytest.param({"plugin": "Graceful", "v_linear_max": 0.4}, (0.4, 0, 0.8, 0.5, 0.5, 1.5), id="graceful"),
        pytest.param(DWB | PURSUIT | MPPI, (0.7, 0.2, 1.4, 1.1, 1.6, 2.2), id="left over from other plugins"),
        pytest.param(MPPI | SHIM | {"primary_controller": MPPI["plugin"]}, (0.7, 0.2, 1.4, 1.1, 1.6, 2.2), id="shim"),
        pytest.param(SHIM | {"primary_controller": MPPI}, (0.7, 0.2, 1.4, 1.1, 1.6, 2.2), id="nested shim"),
        pytest.param({"plugin": "own::Planner", "max_vel_x": 0.9}, (0.9, 0.1, 0.8, 0.5, 0.5, 1.5), id="unknown"),
    ],
)
def test_each_controller_gives_the_limits_that_it_heeds(read, controller, limits):
    assert read(sections(controller)).robot.limits[:6] == limits


def test_the_tighter_of_the_controller_and_the_smoother_holds_and_is_named(read):
    described = read(sections(velocity_smoother=section(**SMOOTHER)))
    assert described.robot.limits[:6] == (0.7, 0.1, 1.0, 1.1, 1.5, 2.2)
    said = {line.split()[0]: line for line in described.account.splitlines()}
    assert "0.7    from controller_server.FollowPath.vx_max, line " in said["max_speed"]
    assert "from velocity_smoother.min_velocity[2]" in said["max_turn_rate"]
    assert "0.03   by default" in said["margin"]


def test_braking_that_no_base_reaches_draws_a_warning(read):
    assert "Few bases brake at 10 m/s²" in read(sections(MPPI | {"ax_min": -10})).account
    assert "Few bases" not in read(sections()).account


def test_the_first_listed_controller_and_goal_checker_count(read):
    server = section(
        controller_plugins=["Slow", "FollowPath"],
        goal_checker_plugins=["rough", "fine"],
        Slow=DWB | {"xy_goal_tolerance": 0.9},
        FollowPath=MPPI,
        fine={"xy_goal_tolerance": 0.01},
        rough={"xy_goal_tolerance": 0.3, "yaw_goal_tolerance": 0.4},
    )
    described = read(sections(controller_server=server))
    assert (described.robot.max_speed, described.tolerance) == (0.55, (0.3, 0.4))


@pytest.mark.parametrize(
    ("costmap", "reach", "margin"),
    [
        ({"footprint": BOX, "robot_radius": 0.1, "footprint_padding": 0.08}, 0.4123, 0.08),
        ({"footprint": "[]", "robot_radius": 0.1, "footprint_padding": 0.0}, 0.1, 0.03),
        ({"width": 3}, 0.9, 0.03),
    ],
)
def test_the_outline_is_the_local_costmaps_footprint_or_radius_or_else_the_global_ones(read, costmap, reach, margin):
    robot = read(sections(costmap=costmap, global_costmap={"global_costmap": section(robot_radius=0.9)})).robot
    assert (robot.footprint.reach, robot.margin) == pytest.approx((reach, margin), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "/r1:\n  local_costmap:\n    local_costmap:\n      ros__parameters: {robot_radius: 0.25}",
        "/**/local_costmap/local_costmap:\n  ros__parameters: {robot_radius: 0.25}",
        "/**:\n  ros__parameters: {robot_radius: 0.25}",
        "local_costmap:\n  ros__parameters: {robot_radius: 0.1, robot_radius: 0.25, path: $(find-pkg-share x)}",
        "a: &a {robot_radius: 0.25}\nlocal_costmap:\n  ros__parameters: {<<: *a}\namcl:\n  ros__parameters:",
    ],
)
def test_namespaces_wildcards_repeats_and_anchors_read_as_they_do_under_nav2(saved, text):
    assert load_robot(saved(text)).footprint.radius == 0.25


def test_the_speed_filters_server_says_what_a_speed_mask_means(read):
    keepout, speed = section(mask_topic="a", type=0), section(mask_topic="b", type=2, multiplier=0.02)
    assert read(sections(a_server=keepout)).speed_scale == STOCK_SPEED_SCALE
    assert read(sections(a_server=keepout, b_server=speed)).speed_scale == MaskScale(2, 0, 0.02)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (sections({"plugin": "mppi", "motion_model": "Ackermann"}), "motion_model: a car's turning radius is missing"),
        (sections(MPPI | {"vx_max": 0}), "FollowPath.vx_max: max_speed: 0.0 is out of range"),
        (sections(MPPI | {"vx_max": "0,5"}), "FollowPath.vx_max: '0,5' has a comma"),
        (sections(DWB | {"xy_goal_tolerance": -1}), "xy_goal_tolerance: -1 is out of range"),
        (sections(velocity_smoother=section(max_accel=[1, 2])), "max_accel: expected 3 numbers"),
        (sections(costmap={"footprint": "[[0, 0], [1, 1]]"}), "local_costmap.footprint: the outline has 2"),
        (sections(costmap={}), "no footprint or robot_radius under local_costmap"),
        ({"a": sections(), "b": sections()}, "several robots, with a/local_costmap/local_costmap and b/"),
    ],
)
def test_a_file_that_gives_no_robot_is_refused_with_its_place(saved, refusal, content, words):
    assert words in refusal(load_robot, saved(yaml.safe_dump(content)))


@pytest.mark.parametrize(
    ("content", "facts"),
    [
        (
            sections(MPPI | {"motion_model": "Omni", "vy_max": 0.3, "ay_max": 0.2}),
            {"drive": "omni", "max_side_speed": 0.3, "max_accel": 0.2},
        ),
        (sections(DWB | {"max_vel_y": 0.3}), {"drive": "omni", "max_side_speed": 0.3}),
        (
            sections(MPPI | {"motion_model": "Ackermann", "AckermannConstraints": {"min_turning_r": 0.9}}),
            {"drive": "car", "min_turning_radius": 0.9},
        ),
        (
            sections(MPPI | {"motion_model": "m", "m": {"plugin": "mppi::AckermannMotionModel", "min_turning_r": 2}}),
            {"drive": "car", "min_turning_radius": 2},
        ),
        (
            sections(
                PURSUIT | {"use_rotate_to_heading": False},
                planner_server=section(GridBased={"minimum_turning_radius": 0.8}),
            ),
            {"drive": "car", "min_turning_radius": 0.8},
        ),
    ],
)
def test_the_motion_model_gives_the_drive_and_its_facts_and_they_survive_an_import(read, saved, content, facts):
    described = read(content)
    for robot in (described.robot, load_robot(saved(described.as_robot_file, "own.yaml"))):
        assert {name: getattr(robot, name) for name in facts} == facts


def test_sideways_speed_that_the_smoother_removes_is_no_omnidirectional_base(read):
    robot = read(sections(DWB | {"max_vel_y": 0.3}, velocity_smoother=section(**SMOOTHER))).robot
    assert (robot.drive, robot.max_speed) == ("differential", 0.55)


@pytest.mark.parametrize("costmap", [{"footprint": BOX, "footprint_padding": 0.05}, {"robot_radius": 0.3}])
def test_the_imported_file_gives_the_same_robot_whatever_the_names_in_the_original(read, saved, costmap):
    name = "x\nlatency: 1 #"
    server = section(controller_plugins=[name], goal_checker={"xy_goal_tolerance": 0.2}, **{name: MPPI})
    original = read(sections(costmap=costmap, controller_server=server))
    again = read_robot_file(saved(original.as_robot_file, "own.yaml"))
    assert dataclasses.replace(again.robot, footprint=original.robot.footprint) == original.robot
    assert again.robot.footprint.outline.tolist() == original.robot.footprint.outline.tolist()
    assert (again.robot.max_speed, again.tolerance, again.account) == (0.7, (0.2, 0.1), "")
