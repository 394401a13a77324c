"""Each way to install runs the maze from outside the checkout, with the config and models that it brought along."""

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from catkin_pkg.packages import find_packages
from nodes.network import Network
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PACKAGE = "lsb_cbf_controller"
REQUIREMENTS = re.findall(r"^[^#\n].*", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
OFFLINE = ("--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check")
SOURCED = ("bash", "-c", 'source install/setup.bash && exec "$@"', "bash")
PROBE = """
import importlib.util, json
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.view import server
importable = [name for name in ("rclpy", "torch", "onnx") if importlib.util.find_spec(name)]
print(json.dumps([importable, [str(path) for path in (server.__file__, shipped.maze_file(), *shipped.model_files())]]))
"""


def run(*command, cwd, env=None):
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=900, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, so that no build writes into the checkout."""
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for words in (["init"], ["add", "."], ["commit", "--message=Snapshot"]):
        run(*git, *words, cwd=copy)
    return copy


def closure(requirements):
    """The installed distributions that these requirements pull in."""
    found, pending = {}, [(Requirement(line), ()) for line in requirements]
    while pending:
        wanted, extras = pending.pop()
        applies = not wanted.marker or any(wanted.marker.evaluate({"extra": extra}) for extra in ("", *extras))
        if applies and (name := canonicalize_name(wanted.name)) not in found:
            found[name] = importlib.metadata.distribution(name)
            pending += [(Requirement(line), wanted.extras) for line in found[name].requires or ()]
    return found.values()


@pytest.fixture
def prefix(tmp_path):
    """A venv with the declared dependencies and nothing else. They are links to ours, which spares the download."""
    prefix = tmp_path / "venv"
    venv.create(prefix, symlinks=True)
    site = Path(sysconfig.get_path("purelib", "posix_prefix", {"base": prefix}))
    for distribution in closure([*REQUIREMENTS, "setuptools"]):
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (site / top).exists():
                (site / top).symlink_to(distribution.locate_file(top))
    return prefix


def bare_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "AMENT", "LD_"))}


def install_and_run_the_maze(prefix, source):
    away = {"cwd": prefix.parent, "env": bare_environment()}
    run(sys.executable, "-m", "pip", "--python", prefix / "bin/python", "install", *OFFLINE, source, **away)
    importable, files = json.loads(run(prefix / "bin/python", "-c", PROBE, **away))
    assert importable == []
    assert [Path(file).is_relative_to(prefix) for file in files] == [True] * 5
    page = {file.name for file in Path(files[0]).with_name("page").iterdir()}
    assert page == {file.name for file in (ROOT / PACKAGE / "view/page").iterdir()}
    return json.loads(run(prefix / "bin/lsb-cbf", "run", "--json", **away))


def test_a_wheel_runs_the_maze_on_its_own_model_with_no_ros_and_no_torch(repository, prefix, tmp_path):
    run("git", "clone", repository, "clone", cwd=tmp_path)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", *OFFLINE, "./clone", cwd=tmp_path)
    shutil.rmtree(tmp_path / "clone")
    report = install_and_run_the_maze(prefix, *tmp_path.glob("*.whl"))
    assert report["outcome"] == "reached"
    assert report["learned_share"] > 0.5


def test_so_does_an_install_from_git(repository, prefix):
    report = install_and_run_the_maze(prefix, f"git+{repository.as_uri()}")
    assert report["outcome"] == "reached"
    assert report["learned_share"] > 0.5


def readme_paths(option):
    return re.search(rf"{option}((?: src\S*)+)", (ROOT / "README.md").read_text())[1].split()


def test_the_readmes_rosdep_paths_hold_each_package_of_ours_that_another_needs(repository, tmp_path):
    run("git", "clone", repository, f"src/{PACKAGE}", cwd=tmp_path)
    # This is the search that rosdep makes of each path.
    found = [package for path in readme_paths("--from-paths") for package in find_packages(tmp_path / path).values()]
    ours = {need.name for package in found for need in package.exec_depends if need.name.startswith("lsb_")}
    assert ours == {"lsb_cbf_msgs"}
    assert ours < {package.name for package in found}


def test_pip_replaces_the_coverage_of_ubuntu_24_04_beside_which_numba_fails_to_import():
    (coverage,) = (wanted for wanted in map(Requirement, REQUIREMENTS) if wanted.name == "coverage")
    assert "7.4.4" not in coverage.specifier


def torch_index(folder, version):
    """A package index with one empty torch."""
    (folder / "torch").mkdir(parents=True)
    name = f"torch-{version}-py3-none-any.whl"
    (folder / "torch/index.html").write_text(f'<a href="{name}">{name}</a>')
    with zipfile.ZipFile(folder / "torch" / name, "w") as wheel:
        wheel.writestr("torch.py", f"print('{version}')")
        wheel.writestr(f"torch-{version}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: torch\nVersion: {version}")
        wheel.writestr(f"torch-{version}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr(f"torch-{version}.dist-info/RECORD", "")
    return folder.as_uri()


@pytest.mark.parametrize(("at_pytorch", "installed"), [("2.13.0+cpu", "2.13.0+cpu"), ("1.0+cpu", "2.13.0")])
def test_torch_is_a_cpu_build_if_there_is_one_though_pips_own_index_has_only_cuda(tmp_path, at_pytorch, installed):
    venv.create(prefix := tmp_path / "venv", symlinks=True)
    site = Path(sysconfig.get_path("purelib", "posix_prefix", {"base": prefix}))
    (site / "pip").symlink_to(importlib.metadata.distribution("pip").locate_file("pip"))
    environment = {
        "PATH": f"{prefix}/bin:{os.defpath}",
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_INDEX_URL": torch_index(tmp_path / "pypi", "2.13.0"),
        "TORCH_INDEX_URL": torch_index(tmp_path / "pytorch", at_pytorch),
    }
    run(ROOT / "scripts/install-torch", cwd=tmp_path, env=environment)
    assert run(prefix / "bin/python", "-c", "import torch", cwd=tmp_path).strip() == installed


def test_colcon_installs_everything_where_ros_looks_and_the_maze_runs_from_there(repository, tmp_path):
    source = f"src/{PACKAGE}"
    run("git", "clone", repository, source, cwd=tmp_path)
    paths = ("--base-paths", *readme_paths("--base-paths"))
    run(sys.executable, "-m", "colcon", "build", *paths, "--cmake-args", "-DBUILD_TESTING=OFF", cwd=tmp_path)
    for folder in ("src", "build"):
        shutil.rmtree(tmp_path / folder)

    lookup = f"import ament_index_python as index; print(index.get_package_prefix('{PACKAGE}'))"
    prefix = Path(run(*SOURCED, sys.executable, "-c", lookup, cwd=tmp_path).strip())
    assert prefix == tmp_path / "install" / PACKAGE
    for node in ("clearance_server", "controller", "gazebo", "gazebo_bridge", "simulator", "viewer"):
        assert os.access(prefix / "lib" / PACKAGE / node, os.X_OK), node
    for name in ("launch/maze_sim.launch.py", "launch/navigation.launch.py", "config/navigation.rviz", "package.xml"):
        assert (prefix / "share" / PACKAGE / name).is_file(), name

    with Network(tmp_path) as network:
        graph = network.start([*SOURCED, "lsb-cbf", "launch", "maze_sim", "rviz:=false"])
        network.until(lambda: "goal 1: reached" in graph.log or graph.ended())
        assert "goal 1: reached" in graph.log
        assert f"serving {prefix}/share/{PACKAGE}/models/" in graph.log


def test_a_symlink_install_takes_its_config_from_the_source(repository, tmp_path):
    run("git", "clone", repository, "src/checkout", cwd=tmp_path)
    run(sys.executable, "-m", "colcon", "build", "--symlink-install", cwd=tmp_path)
    _, files = json.loads(run(*SOURCED, sys.executable, "-c", PROBE, cwd=tmp_path))
    assert all(Path(file).resolve().is_relative_to(tmp_path / "src") for file in files), files
