"""Writes the history as a table, as JSON or as CSV. Users' text stays text in each."""

import csv
import io
import json
from collections.abc import Callable, Sequence
from datetime import datetime

from golog_executive.runtime.history.records import ActionSummary, TaskRecord

Row = TaskRecord | ActionSummary

# A clock that has not got so far is a simulated one, and its times are no dates.
_EARLIEST_DATE, _LATEST_DATE = 1e9, 1e11
_TIMES = ("added", "ended")
# A spreadsheet takes a cell that begins with one of these for a formula. The apostrophe is among
# them so that taking one off always gives the text back.
_FORMULA_MARKS = tuple("=+-@'\uff1d\uff0b\uff0d\uff20")
_WIDEST_NAME, _WIDEST_CAUSE = 40, 200


def as_json(_: type[Row], rows: Sequence[Row]) -> str:
    return json.dumps([row._asdict() for row in rows], indent=2) + "\n"


def as_csv(kind: type[Row], rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(kind._fields)
    writer.writerows(map(_cell, kind._fields, row) for row in rows)
    return text.getvalue()


def as_table(kind: type[Row], rows: Sequence[Row]) -> str:
    if not rows:
        return f"No {'task' if kind is TaskRecord else 'action'} has ended.\n"
    heading = (
        "ID,NAME,PRIORITY,OUTCOME,ENDED,WAITING,RUNNING,CAUSE OR RESULT"
        if kind is TaskRecord
        else "ACTION,COUNT,FAILED,CANCELLED,FAILURE RATE,SHORTEST,MEAN,LONGEST,TAKES"
    )
    cells = [
        _task_cells(row) if isinstance(row, TaskRecord) else _action_cells(row) for row in rows
    ]
    lines = [heading.split(","), *([_printable(cell) for cell in row] for row in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n" for line in lines)


FORMATS: dict[str, Callable[[type[Row], Sequence[Row]], str]] = {
    "table": as_table,
    "json": as_json,
    "csv": as_csv,
}


def _cell(field: str, value: object) -> object:
    if field in _TIMES and isinstance(value, float) and (date := _date(value)):
        return date.isoformat(timespec="milliseconds")
    if not isinstance(value, str):
        return value
    text = "\n".join(map(_printable, value.split("\n")))
    return f"'{text}" if text.lstrip().startswith(_FORMULA_MARKS) else text


def _task_cells(task: TaskRecord) -> list[str]:
    date = _date(task.ended)
    return [
        str(task.id),
        _shortened(task.name, _WIDEST_NAME),
        str(task.priority),
        task.outcome,
        f"{date:%Y-%m-%d %H:%M:%S}" if date else _seconds(task.ended),
        _seconds(task.waiting),
        _seconds(task.running),
        _shortened(task.cause or task.result, _WIDEST_CAUSE),
    ]


def _action_cells(row: ActionSummary) -> list[str]:
    return [
        *map(str, (row.action, row.count, row.failed, row.cancelled)),
        "-" if row.failure_rate is None else f"{100 * row.failure_rate:.1f}%",
        *map(_seconds, (row.shortest, row.mean, row.longest)),
        row.takes or "-",
    ]


def _date(time: float) -> datetime | None:
    is_date = _EARLIEST_DATE <= time < _LATEST_DATE
    return datetime.fromtimestamp(time).astimezone() if is_date else None


def _seconds(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.1f} s"


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 1]}…"


def _printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
