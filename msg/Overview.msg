# What an operator's tool needs besides the tasks.

UnknownOutcome[] unknown_outcomes
NamedPose[] places
NamedPose[] goals  # Where each running action is headed, by its call.
bool can_set_places

bool restricted    # If so, the operator's commands are off, and only these are allowed:
string[] allowed_procedures
string[] allowed_events
