"""Poses on the floor, and the flats that the simulators build and the web page draws."""
