"""Coordinate frames, from /tf and /tf_static."""
