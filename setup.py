"""The package's metadata. It is here and not in pyproject.toml because colcon reads it from here."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "lsb_cbf_controller"
NODES = ["clearance_server", "controller", "gazebo", "gazebo_bridge", "simulator", "viewer"]
MANIFEST = ElementTree.parse("package.xml")
# With --symlink-install, colcon runs a link to this file from its build folder.
REQUIREMENTS = Path(__file__).resolve().with_name("requirements.txt")


def shared(*patterns: str) -> list[tuple[str, list[str]]]:
    """The matching files, each installed under share/ at the path that it has here."""
    return [(f"share/{NAME}/{path.parent}", [str(path)]) for pattern in patterns for path in Path().glob(pattern)]


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    license=MANIFEST.findtext("license"),
    maintainer=MANIFEST.findtext("maintainer"),
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "page/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/hook", ["resource/command_path.dsv"]),
        *shared("launch/*.launch.py", "config/**/*.*", "models/*.onnx"),
    ],
    install_requires=[line for line in REQUIREMENTS.read_text().splitlines() if not line.startswith("#")],
    extras_require={
        "train": ["onnx", "torch"],
        "benchmarks": ["psutil", "pytorch-mppi"],
        "test": [
            "hypothesis",
            "import-linter",
            "ir-sim",
            "mypy",
            "playwright",
            "psutil",
            "pytest",
            "pytest-xdist>=3.8",
            "ruff",
            "types-PyYAML",
        ],
    },
    entry_points={
        "console_scripts": [
            f"lsb-cbf = {NAME}.cli.main:main",
            *(f"{node} = {NAME}.nodes.entry:{node}" for node in NODES),
        ]
    },
)
