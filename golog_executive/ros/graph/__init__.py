"""How any of our processes joins the ROS graph: its start, endpoints and messages."""
