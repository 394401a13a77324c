name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheels:
    name: scripts/test, on ROS 2 from wheels
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/test

  jazzy:
    name: colcon and ros2 launch, on stock Jazzy
    runs-on: ubuntu-24.04
    container: ros:jazzy-ros-base
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    env:
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/lsb_cbf_controller
      - name: Build in a workspace, as a user would
        run: |
          apt-get update && apt-get install --yes python3-venv
          source /opt/ros/jazzy/setup.bash
          rosdep update
          rosdep install --from-paths src src/lsb_cbf_controller/lsb_cbf_msgs --ignore-src -y --skip-keys rviz2
          python3 -m venv --system-site-packages .venv
          .venv/bin/pip install --requirement src/lsb_cbf_controller/requirements.txt
          .venv/bin/python -m colcon build --base-paths src src/lsb_cbf_controller/lsb_cbf_msgs
      - name: Drive the maze
        run: |
          source install/setup.bash
          lsb-cbf run
          timeout --signal=INT 90 ros2 launch lsb_cbf_controller maze_sim.launch.py rviz:=false 2>&1 | tee launch.log || true
          grep 'goal 1: reached' launch.log
          if grep -E 'contact:|Traceback' launch.log; then exit 1; fi
