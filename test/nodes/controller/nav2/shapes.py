"""Interfaces in the shapes of Jazzy's nav2_msgs and of Kilted's, written for these tests.

One process cannot load two packages of one name. So one package, `nav2_shapes`, holds both shapes, and each
distribution gets a `nav2_msgs` of plain Python that gives them Nav2's names, and an `ackermann_msgs` likewise.
The build is kept in pytest's cache.
"""

import ctypes
import fcntl
import hashlib
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import rclpy

POSE, SPAN = "geometry_msgs/PoseStamped", "builtin_interfaces/Duration"
ERROR = "uint16 error_code; string error_msg"
PLANNER = (
    "UNKNOWN INVALID_PLANNER TF_ERROR START_OUTSIDE_MAP GOAL_OUTSIDE_MAP START_OCCUPIED GOAL_OCCUPIED TIMEOUT "
    "NO_VALID_PATH"
)
CONTROLLER = (
    "UNKNOWN INVALID_CONTROLLER TF_ERROR INVALID_PATH PATIENCE_EXCEEDED FAILED_TO_MAKE_PROGRESS NO_VALID_CONTROL "
    "CONTROLLER_TIMED_OUT"
)
CMAKE = """
cmake_minimum_required(VERSION 3.20)
project(nav2_shapes)
find_package(ament_cmake REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
# Python needs none of the C++ bindings, which are most of a build.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
file(GLOB definitions RELATIVE ${CMAKE_SOURCE_DIR} msg/* srv/* action/*)
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
rosidl_generate_interfaces(nav2_shapes ${definitions} DEPENDENCIES nav_msgs)
set_target_properties(nav2_shapes__rosidl_generator_c PROPERTIES UNITY_BUILD OFF) # Its files share names.
ament_package()
"""
PACKAGE = """<package format="3">
<name>nav2_shapes</name><version>0.0.0</version><description>For tests</description><license>Apache-2.0</license>
<maintainer email="maintainers@lsb-cbf-controller.invalid">The lsb_cbf_controller project</maintainer>
<member_of_group>rosidl_interface_packages</member_of_group>
</package>"""


def codes(first, names):
    return "; ".join(f"uint16 {name}={code}" for code, name in [(0, "NONE"), *enumerate(names.split(), first)])


def definitions(distribution):
    """By file name, with semicolons for line ends."""

    def kilted(text, jazzy=""):
        return text if distribution == "kilted" else jazzy

    def behaviour(goal, first, errors, progress):
        return (
            f"{goal}; {SPAN} time_allowance; {kilted('bool disable_collision_checks')}; ---;"
            f"{codes(first, f'UNKNOWN TIMEOUT TF_ERROR {errors}')}; {SPAN} total_elapsed_time; {ERROR}; ---;"
            f"float32 {progress}"
        )

    poses, statuses = kilted("Goals", f"{POSE}[]"), kilted("WaypointStatus[] waypoint_statuses")
    navigator = kilted("UNKNOWN FAILED_TO_LOAD_BEHAVIOR_TREE TF_ERROR TIMEOUT")
    progress = (
        f"{POSE} current_pose; {SPAN} navigation_time; {SPAN} estimated_time_remaining; int16 number_of_recoveries;"
        "float32 distance_remaining"
    )
    start = f"{POSE} start; string planner_id; bool use_start"
    planned, straight = (
        f"nav_msgs/Path path; {SPAN} planning_time; {ERROR}",
        "geometry_msgs/Point target; float32 speed",
    )
    waypoints = {
        "msg/Goals": f"std_msgs/Header header; {POSE}[] goals",
        "msg/WaypointStatus": "uint8 PENDING=0; uint8 COMPLETED=1; uint8 SKIPPED=2; uint8 FAILED=3;"
        f"uint8 waypoint_status; uint32 waypoint_index; {POSE} waypoint_pose; {ERROR}",
    }
    return kilted(waypoints, {"msg/MissedWaypoint": f"uint32 index; {POSE} goal; uint16 error_code"}) | {
        "action/NavigateToPose": f"{POSE} pose; string behavior_tree; ---; {codes(9000, navigator)}; {ERROR}; ---;"
        f"{progress}",
        "action/NavigateThroughPoses": f"{poses} poses; string behavior_tree; ---; {codes(9100, navigator)}; {ERROR};"
        f"{statuses}; ---; {progress}; int16 number_of_poses_remaining; {statuses}",
        "action/FollowWaypoints": f"uint32 number_of_loops; uint32 goal_index; {POSE}[] poses; ---;"
        f"{codes(600, 'UNKNOWN TASK_EXECUTOR_FAILED' + kilted(' NO_VALID_WAYPOINTS STOP_ON_MISSED_WAYPOINT'))};"
        f"{kilted('WaypointStatus', 'MissedWaypoint')}[] missed_waypoints; {ERROR}; ---; uint32 current_waypoint",
        "action/ComputePathToPose": f"{POSE} goal; {start}; ---; {codes(200, PLANNER)}; {planned}; ---",
        "action/ComputePathThroughPoses": f"{poses} goals; {start}; ---; {codes(300, f'{PLANNER} NO_VIAPOINTS_GIVEN')};"
        f"{planned}; ---",
        "action/FollowPath": "nav_msgs/Path path; string controller_id; string goal_checker_id;"
        f"string progress_checker_id; ---; {codes(100, CONTROLLER)}; std_msgs/Empty result; {ERROR}; ---;"
        "float32 distance_to_goal; float32 speed",
        "action/Spin": behaviour("float32 target_yaw", 700, "COLLISION_AHEAD", "angular_distance_traveled"),
        "action/BackUp": behaviour(straight, 710, "INVALID_INPUT COLLISION_AHEAD", "distance_traveled"),
        "action/DriveOnHeading": behaviour(straight, 720, "COLLISION_AHEAD INVALID_INPUT", "distance_traveled"),
        "srv/ClearEntireCostmap": "std_msgs/Empty request; ---; std_msgs/Empty response",
        "srv/LoadMap": "string map_url; ---; uint8 RESULT_SUCCESS=0; uint8 RESULT_MAP_DOES_NOT_EXIST=1;"
        "uint8 RESULT_INVALID_MAP_DATA=2; uint8 RESULT_INVALID_MAP_METADATA=3; uint8 RESULT_UNDEFINED_FAILURE=255;"
        "nav_msgs/OccupancyGrid map; uint8 result",
        "srv/ManageLifecycleNodes": "uint8 STARTUP=0; uint8 PAUSE=1; uint8 RESUME=2; uint8 RESET=3; uint8 SHUTDOWN=4;"
        "uint8 CONFIGURE=5; uint8 CLEANUP=6; uint8 command; ---; bool success",
        "msg/CostmapFilterInfo": "std_msgs/Header header; uint8 type; string filter_mask_topic; float32 base;"
        "float32 multiplier",
        "msg/SpeedLimit": "std_msgs/Header header; bool percentage; float64 speed_limit",
        "msg/AckermannDrive": "float32 steering_angle; float32 steering_angle_velocity; float32 speed;"
        "float32 acceleration; float32 jerk",
        "msg/AckermannDriveStamped": "std_msgs/Header header; AckermannDrive drive",
    }


def built_name(name, distribution):
    """Where the two shapes differ, Jazzy's has a name of its own."""
    text = definitions(distribution)[name]
    return name if definitions("kilted").get(name, text) == text else f"{name}Jazzy"


def install(cache, distribution):
    """The distribution's types by name, and the environment in which another process imports them as nav2_msgs."""
    digest = hashlib.sha256(Path(__file__).read_bytes() + rclpy.__file__.encode()).hexdigest()[:16]
    prefix = cache / digest
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (prefix / "done").exists():
            _build(prefix)
    site = next(prefix.glob("lib*/**/nav2_shapes/__init__.py")).parents[1]
    if str(site) not in sys.path:
        sys.path.append(str(site))
        # This process read LD_LIBRARY_PATH when it started. A library that is loaded already is found by its name.
        for part in ("generator_c", "typesupport_c", "typesupport_fastrtps_c", "typesupport_introspection_c"):
            ctypes.CDLL(prefix / f"lib/libnav2_shapes__rosidl_{part}.so")
        ctypes.CDLL(prefix / "lib/libnav2_shapes__rosidl_generator_py.so")
    types = {}
    for name in definitions(distribution):
        kind, built = built_name(name, distribution).split("/")
        types[Path(name).name] = getattr(import_module(f"nav2_shapes.{kind}"), built)
    return SimpleNamespace(**types), {
        "PYTHONPATH": f"{prefix / distribution}:{site}",
        "LD_LIBRARY_PATH": f"{prefix}/lib",
    }


def _build(prefix):
    shutil.rmtree(prefix, ignore_errors=True)
    source, build = prefix / "source", prefix / "build"
    files = {source / "CMakeLists.txt": CMAKE, source / "package.xml": PACKAGE}
    for distribution in ("jazzy", "kilted"):
        for name, text in definitions(distribution).items():
            kind, built = built_name(name, distribution).split("/")
            files[source / kind / f"{built}.{kind}"] = "\n".join(line.strip() for line in text.split(";")) + "\n"
            module = prefix / distribution / ("ackermann_msgs" if "Ackermann" in name else "nav2_msgs") / f"{kind}.py"
            files[module.with_stem("__init__")] = ""
            files[module] = files.get(module, "") + f"from nav2_shapes.{kind} import {built} as {Path(name).name}\n"
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF"]
    subprocess.run(["cmake", "-S", source, "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "--parallel", "2", "--target", "install"], check=True)
    shutil.rmtree(build)
    (prefix / "done").touch()
