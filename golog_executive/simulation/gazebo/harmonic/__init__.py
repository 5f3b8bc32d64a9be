"""What only Gazebo Harmonic has. Its stock systems move the robot, so `ros_gz` needs no plugin."""
