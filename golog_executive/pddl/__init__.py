"""Translates PDDL into `.golog`. unified-planning reads it."""
