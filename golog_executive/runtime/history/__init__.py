"""The tasks that have ended, and how each action has fared. All is worked out from the trace."""
