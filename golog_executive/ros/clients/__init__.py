"""Programs that command a running executive from outside, as `golog task` does."""
