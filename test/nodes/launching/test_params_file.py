import pytest

from lsb_cbf_controller.nodes.launching.graphs import GRAPHS

NAV2 = "local_costmap:\n  local_costmap:\n    ros__parameters: {robot_radius: 0.2}\n"
VALUES = "\n  ros__parameters: {patience: 3.0}\n"


@pytest.fixture
def launched(tmp_path):
    def launch(text, graph="navigation", **given):
        (file := tmp_path / "given.yaml").write_text(text)
        return GRAPHS[graph].nodes({"robot": "cross", "rviz": "false", "params_file": str(file), **given})[0]

    return launch


@pytest.mark.parametrize(
    ("text", "given", "words"),
    [
        (NAV2, {}, "none of it applies; give it as robot:=FILE"),
        (NAV2, {"graph": "maze_sim"}, "none of it applies; give it as robot:=FILE"),
        (f"{NAV2}/**:{VALUES}", {}, "Nav2's sections are ignored"),
        (f"controler:{VALUES}", {}, "nothing for these nodes"),
        (f"simulator:{VALUES}", {}, "NODE is controller"),
        (f"controller:{VALUES}", {"namespace": "r1"}, "under /**/NODE"),
        ("patience: 3.0", {}, "nothing for these nodes"),
    ],
)
def test_a_file_with_nothing_for_the_launched_nodes_draws_a_warning(launched, caplog, text, given, words):
    launched(text, **given)
    assert words in caplog.text


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("controller", {}),
        ("/**", {"namespace": "a/b"}),
        ("/*/b/controller", {"namespace": "/a/b"}),
        ("/pushed_by_a_parent/controller", {}),
        ("simulator", {"graph": "maze_sim"}),
    ],
)
def test_a_file_that_reaches_a_node_draws_none(launched, caplog, name, given):
    assert launched(f"{name}:{VALUES}", **given).params_file
    assert caplog.text == ""


def test_without_a_robot_nav2s_file_is_the_robot_and_goes_to_ros_only_if_it_has_something_for_us(launched, caplog):
    controller = launched(NAV2, robot="")
    assert (controller.parameters["robot"].endswith("given.yaml"), controller.params_file) == (True, "")
    assert launched(f"{NAV2}controller:{VALUES}", robot="").params_file == controller.parameters["robot"]
    assert caplog.text == ""
