"""Puts a trace event into words."""

_SENTENCES = {
    "task_added": "added: {detail}",
    "task_switched": "{detail}",
    "task_interrupted": "interrupted",
    "task_blocked": "{detail}",
    "task_sleeping": "sleeps: {detail}",
    "task_woken": "wakes",
    "task_yielded": "is blocked, and {detail}",
    "task_displaced": "was moved by maintenance, for `{detail}`",
    "deadline_missed": "has missed its deadline",
    "triggered": "! {detail}",
    "task_ending": "",
    "task_result": "returns {detail}",
    "retrying": "tries again: {detail}",
    "task_finished": "finished",
    "task_failed": "FAILED: {detail}",
    "task_removed": "removed{note}",
    "task_suspended": "suspended{note}",
    "task_continued": "OPERATOR: continue",
    "task_restarting": "OPERATOR: restart",
    "task_restarted": "begins again{note}",
    "priority_changed": "OPERATOR: priority {detail}",
    "believed": "OPERATOR: believe {detail}",
    "action_settled": "OPERATOR: settle {action} as {detail}",
    "exogenous": "! {action}",
    "action_started": "  {action} starts{origin}",
    "action_succeeded": "  {action} succeeded{note}",
    "action_failed": "  {action} {detail}",
    "action_cancelled": "  {action} cancelled{note}",
    "action_waiting": "  {action} {detail}",
    "action_retrying": "  {action} {detail}",
    "action_unknown": "  {action} {detail}",
    "note": "NOTE: {detail}",
    "switch_deferred": "{detail}",
    "switch_due": "takes over: {detail}",
    "promise_postponing": "postpones {detail}",
    "promise_postponed": "has postponed {detail}",
    "postpone_failed": "could not postpone {detail}",
    "promise_kept": "has kept {detail}",
    "planned": "plans {detail}",
    "handover_planned": "{detail}",
    "handover_incomplete": "cannot get all the way back: {detail}",
    "recovery_planned": "recovers by {detail}",
    "recovery_not_needed": "needs no recovery: {detail}",
    "goal_reached": "is done: {detail}",
    "help_needed": "ASKS: {detail}",
    "help_given": "no longer needs help",
    "restarted": "restarted from the journal",
    "reloaded": "reloaded{note}",
    "edited": "  after the edit: {detail}",
    "journal_failed": "JOURNAL FAILED: {detail}",
}

# Whether the executive is paused after a trace of this kind.
PAUSED_AFTER = {"paused": True, "restarted": True, "journal_failed": True, "resumed": False}


def describe(kind: str, action: str = "", detail: str = "", origin: str = "task") -> str:
    """Empty for an event that a timeline can leave out. Takes the fields of a TraceEvent."""
    sentence = _SENTENCES.get(kind, kind.replace("_", " ") + "{note}")
    if origin == "operator" and kind == "task_suspended":
        sentence = "OPERATOR: suspend{note}"
    elif origin == "restart" and kind == "task_added":
        sentence = "OPERATOR: restart, added again: {detail}"
    text = sentence.format(
        action=action,
        detail=detail,
        note=f": {detail}" if detail else "",
        origin=f" [{origin}]" if origin not in ("", "task") else "",
    )
    # Users' text must not steer the terminal.
    return "".join(c if c.isprintable() else " " for c in text)


def timeline_line(seconds: float, task_id: int, text: str) -> str:
    return f"{seconds:7.1f} s  {f'task {task_id}' if task_id else '':8} {text}"
