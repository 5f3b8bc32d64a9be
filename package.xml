<?xml version="1.0"?>
<package format="3">
  <name>golog_executive</name>
  <version>0.2.0</version>
  <description>A ROS 2 task executive whose tasks can be interrupted and resumed.</description>
  <maintainer email="maintainers@golog-executive.example">The golog_executive maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>
  <exec_depend>unique_identifier_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <exec_depend>python3-jsonschema</exec_depend>
  <exec_depend>python3-lark-parser</exec_depend>
  <exec_depend>python3-networkx</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <!-- For gazebo.launch.py. So that no real robot gets them, rosdep needs GOLOG_SIMULATION=1. -->
  <exec_depend condition="$GOLOG_SIMULATION == 1 and $ROS_DISTRO == humble">gazebo_plugins</exec_depend>
  <exec_depend condition="$GOLOG_SIMULATION == 1 and $ROS_DISTRO == humble">gazebo_ros</exec_depend>
  <exec_depend condition="$GOLOG_SIMULATION == 1 and $ROS_DISTRO != humble">ros_gz_bridge</exec_depend>
  <exec_depend condition="$GOLOG_SIMULATION == 1 and $ROS_DISTRO != humble">ros_gz_sim</exec_depend>
  <exec_depend condition="$GOLOG_SIMULATION == 1">nav2_bringup</exec_depend>

  <test_depend>ament_cmake_pytest</test_depend>
  <test_depend>control_msgs</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-matplotlib</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>
  <test_depend>python3-selenium</test_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
