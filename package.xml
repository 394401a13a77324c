<?xml version="1.0"?>
<package format="3">
  <name>lsb_cbf_controller</name>
  <version>0.1.0</version>
  <description>Navigation for differential-drive robots of any outline, with Local Safety Balls and control barrier functions</description>
  <maintainer email="maintainers@lsb-cbf-controller.invalid">The lsb_cbf_controller project</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>lsb_cbf_msgs</exec_depend>
  <exec_depend>map_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <!-- The Python libraries are in requirements.txt: rosdep has no keys for them at the versions needed. -->
  <!-- Nav2's actions, services and filters are offered where nav2_msgs is installed. Nothing else needs it. -->
  <!-- gazebo_sim also uses ros_gz_bridge. It is left out, so that rosdep does not put Gazebo on a robot. -->

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
