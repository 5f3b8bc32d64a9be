"""The node that runs on a robot. It needs nothing of the simulator or the demos."""
