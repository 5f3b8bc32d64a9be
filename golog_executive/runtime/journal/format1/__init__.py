"""Reads journals of format 1, which hold snapshots and events but not what was decided."""
