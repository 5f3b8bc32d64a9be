"""Carries out actions: as goals, service calls, messages or Python functions."""
