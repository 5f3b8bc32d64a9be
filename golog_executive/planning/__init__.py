"""Finds sequences of actions that bring about a goal. Start reading at problem.py."""
