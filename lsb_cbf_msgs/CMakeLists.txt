cmake_minimum_required(VERSION 3.20)
project(lsb_cbf_msgs)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  action/Navigate.action
  msg/Mover.msg
  msg/Movers.msg
  msg/Status.msg
  srv/GetClearance.srv
  DEPENDENCIES geometry_msgs std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
