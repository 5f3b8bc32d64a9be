"""Writes a recorded run as a ROS 2 bag in the MCAP format. It needs no ROS."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from golog_executive.errors import GologError
from golog_executive.language.source import Location
from golog_executive.language.values import Value, show_value
from golog_executive.resources import shared_file
from golog_executive.runtime.journal import Replay
from golog_executive.runtime.journal.logbook import read_logbook
from golog_executive.runtime.journal.replay import Frame
from golog_executive.runtime.status import TaskStatus
from golog_executive.runtime.timeline import PAUSED_AFTER, describe
from golog_executive.tasks.commands import Trace

_NODE = "golog_executive"
_TIME = "builtin_interfaces/Time"
# Each topic's type, and the types inside that.
_TOPICS = {
    "trace": (f"{_NODE}/TraceEvent", _TIME),
    "tasks": (f"{_NODE}/TaskSet", f"{_NODE}/Task", f"{_NODE}/Promise"),
    "beliefs": (f"{_NODE}/Belief",),
    "log": ("rcl_interfaces/Log", _TIME),
}
_OTHER_TYPES = {
    _TIME: "int32 sec\nuint32 nanosec\n",
    "rcl_interfaces/Log": (
        "uint8 DEBUG=10\nuint8 INFO=20\nuint8 WARN=30\nuint8 ERROR=40\nuint8 FATAL=50\n"
        f"{_TIME} stamp\nuint8 level\nstring name\nstring msg\nstring file\nstring function\n"
        "uint32 line\n"
    ),
}
_INFO, _WARNING = 20, 30
_TROUBLES = ("failed", "missed", "help_needed")
_MAGIC = b"\x89MCAP"
_NANOSECONDS = 10**9

Message = dict[str, Any]


def write_bag(journal: Path, replay: Replay, path: Path) -> Counter[str]:
    """Returns the number of messages on each topic. It replaces no file but an earlier bag."""
    programs = {trace.task_id: task.text for _, trace, task in read_logbook(journal) if task}
    draft = path.with_name(f".{path.name}.new") if path.name else path
    try:
        if path.exists() and not _is_bag(path):
            raise GologError(f"{path}: this exists and is no MCAP file; name another")
        try:
            with draft.open("wb") as file:
                counts = _write(_messages(replay, programs), file)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise GologError(f"{path}: cannot write the bag: {error.strerror}") from None
    return counts


def _is_bag(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) in (_MAGIC, b"")


def _write(messages: Iterator[tuple[int, str, Message]], file: BinaryIO) -> Counter[str]:
    try:
        from mcap_ros2.writer import Writer
    except ImportError:
        raise GologError("--mcap needs another package: pip install mcap-ros2-support") from None
    writer, counts = Writer(file), Counter[str]()
    schemas = {
        topic: writer.register_msgdef(types[0].replace("/", "/msg/"), _definition(*types))
        for topic, types in _TOPICS.items()
    }
    for time, topic, message in messages:
        name = f"/{_NODE}/{topic}"
        writer.write_message(name, schemas[topic], _encodable(message), time, time, counts[name])
        counts[name] += 1
    writer.finish()  # type: ignore[no-untyped-call]
    return counts


def _definition(main: str, *parts: str) -> str:
    def text(name: str) -> str:
        own = f"msg/{name.partition('/')[2]}.msg"
        return _OTHER_TYPES.get(name) or shared_file(own).read_text(encoding="utf-8")

    return "".join([text(main), *(f"{'=' * 80}\nMSG: {each}\n{text(each)}" for each in parts)])


def _messages(replay: Replay, programs: dict[int, str]) -> Iterator[tuple[int, str, Message]]:
    """Times only rise, also where the executive's clock was set back."""
    before, paused, standing = Frame(0.0, None, "", [], {}, {}), False, None
    for frame in replay.frames():
        time = max(0, round((replay.began + frame.time) * 1e6)) * 1000
        if trace := frame.trace:
            paused = PAUSED_AFTER.get(trace.kind, paused)
            for topic, message in _of_trace(trace, time):
                yield time, topic, message
        if standing != (standing := (frame.tasks, frame.promises, paused)):
            promises = [{"name": name, "owner": owner} for name, owner in frame.promises.items()]
            tasks = [_task(each, programs.get(each.id, "")) for each in frame.tasks]
            yield (
                time,
                "tasks",
                {"tasks": tasks, "promises": promises, "paused": paused, "notes": []},
            )
        for fluent, value in _changes(replay, before.beliefs, frame.beliefs):
            yield time, "beliefs", {"fluent": fluent, "value": show_value(value)}
        before = frame


def _of_trace(trace: Trace, time: int) -> Iterator[tuple[str, Message]]:
    stamp = dict(zip(("sec", "nanosec"), divmod(time, _NANOSECONDS), strict=True))
    common = {"stamp": stamp, **_place(trace.where)}
    fields = {name: getattr(trace, name) for name in ("task_id", "kind", "action", "detail")}
    yield "trace", {**common, **fields, "origin": trace.origin.kind, "cause": trace.origin.cause}
    if text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind).strip():
        level = _WARNING if trace.kind.endswith(_TROUBLES) else _INFO
        line = f"task {trace.task_id}: {text}" if trace.task_id else text
        yield "log", {**common, "level": level, "name": _NODE, "msg": line, "function": ""}


def _task(status: TaskStatus, program: str) -> Message:
    return {**status._asdict(), **_place(status.where), "program": program}


def _place(where: Location | None) -> Message:
    path, line, column = (where.source.path, where.line, where.column) if where else ("", 0, 0)
    return {"file": path, "line": line, "column": column}


def _changes(
    replay: Replay, before: dict[str, Value], after: dict[str, Value]
) -> Iterator[tuple[str, Value]]:
    if before == after:
        return
    for text, value in after.items():
        if text not in before or before[text] != value:
            yield text, value
    # An entry that is back at its default is no longer listed.
    for text in sorted(before.keys() - after.keys()):
        fluent = replay.domain.theory.fluents.get(text.partition("(")[0])
        yield text, fluent.default if fluent else None


def _encodable(value: Any) -> Any:
    """Users' text may hold half a surrogate pair, or a NUL, at which a reader would stop."""
    if isinstance(value, str):
        return value.replace("\0", " ").encode(errors="replace").decode()
    if isinstance(value, list):
        return [_encodable(each) for each in value]
    return {k: _encodable(v) for k, v in value.items()} if isinstance(value, dict) else value
