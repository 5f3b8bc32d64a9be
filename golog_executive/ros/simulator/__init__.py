"""The simulated robots as ROS nodes. Call `ensure_ros()` before importing a module of it."""
