# An action that may or may not have happened, and waits for srv/Settle.

uint32 task_id
string action
string[] senses  # The fluents whose values a success needs.
