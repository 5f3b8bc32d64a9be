"""The flat and a Robotino in Gazebo Harmonic or Gazebo Classic. Nothing here needs ROS."""
