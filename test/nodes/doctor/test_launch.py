"""The doctor examines the settings that the controller would have, and refuses bad ones before it listens."""

import pytest
import rclpy
from typer.testing import CliRunner

from lsb_cbf_controller.cli.doctor import settings_of
from lsb_cbf_controller.cli.main import app
from lsb_cbf_controller.errors import InputError

SECTIONS = """
/**:
  ros__parameters: {odom_timeout: 1, base_frame: all, scan_topics: [front/scan, rear/scan]}
/*/controller:
  ros__parameters: {base_frame: any_robot, pose_from_tf: false}
robot1:
  controller:
    ros__parameters: {odom_timeout: 2.5, map_free_up_to: 30}
controller:
  ros__parameters: {map_frame: world}
amcl:
  ros__parameters: {base_frame: wrong, nested: {scan: 3}}
"""


@pytest.mark.parametrize("namespace", ["", "robot1", "fleet/robot2"])
def test_it_reads_a_parameter_file_as_rcl_does(network, tmp_path, namespace):
    (path := tmp_path / "params.yaml").write_text(SECTIONS)
    node = rclpy.create_node(
        "controller",
        namespace=namespace,
        context=network.context,
        cli_args=["--ros-args", "--params-file", str(path)],
        automatically_declare_parameters_from_overrides=True,
    )
    network.executor.add_node(node)
    defaults, settings = (
        settings_of({"namespace": namespace}),
        settings_of({"namespace": namespace, "params_file": str(path)}),
    )
    by_rcl = {name: node.get_parameter(name).value for name in defaults if node.has_parameter(name)}
    assert settings == defaults | by_rcl | {"scan_topics": "front/scan,rear/scan"}


@pytest.mark.parametrize(
    ("words", "parameters", "error"),
    [
        (["--seconds=0"], "{}", "give 1 to 60 seconds"),
        (["my_robot.yaml"], "{}", "write it as name:=value"),
        (["odom_topc:=x"], "{}", "did you mean odom_topic"),
        (["robot:=gone.yaml"], "{}", "there is no file"),
        (["patience:=-1"], "{}", "parameter patience"),
        ([], "{odom_timeout: 99}", r"params.yaml, line 2: odom_timeout: .* from 0.05 to 10"),
        ([], "{scan_topics: 'a b!'}", "not all topic names"),
        ([], "[]", "params.yaml, line 2: ros__parameters: expected"),
    ],
)
def test_bad_input_is_refused_with_its_fix(tmp_path, words, parameters, error):
    (path := tmp_path / "params.yaml").write_text(f"/**:\n  ros__parameters: {parameters}")
    with pytest.raises(InputError, match=error):
        CliRunner().invoke(app, ["doctor", *words, f"params_file:={path}"], catch_exceptions=False)
