"""The shape of a bindings file."""

from typing import Any

Schema = dict[str, Any]


def _record(required: tuple[str, ...] = (), **properties: Schema) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _table(entry: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": entry}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _text(pattern: str, description: str) -> Schema:
    return {"type": "string", "pattern": pattern, "description": description}


_TEXT: Schema = {"type": "string"}
_FLAG: Schema = {"type": "boolean"}
_SECONDS: Schema = {"type": "number", "exclusiveMinimum": 0, "maximum": 1e9}
_EXPRESSION: Schema = {"type": ["string", "number", "boolean"]}
_FIELDS: Schema = {"type": ["object", "null", "string"]}
ROS_NAME = r"^(?!.*__)(~/|/)?[A-Za-z_][A-Za-z0-9_]{0,99}(/[A-Za-z_][A-Za-z0-9_]{0,99}){0,20}$"
_NAME = _text(ROS_NAME, "a ROS name, such as arm/gripper")
# One with arguments in it is checked once they are put in.
_TARGET = _NAME | {"pattern": rf"{ROS_NAME}|\$"}
_TYPE = _text(
    r"^[a-z][a-z0-9_]*/((msg|srv|action)/)?[A-Za-z][A-Za-z0-9_]*$",
    "an interface type, such as std_msgs/msg/Empty",
)
_FUNCTION = _text(r"^[^:]+:\w+$", "module:function or file.py:function")

_FRAME = _text(r"^/?[^\s/$]\S*$", "the name of a frame, such as base_link")


def _value(depth: int, **more: Schema) -> Schema:
    """An expression, or how to make a list or a record, whose parts are values again."""
    if not depth:
        return _EXPRESSION
    inner = _value(depth - 1)
    parts = {"from": _TEXT, "only_if": _EXPRESSION, "value": inner, "fields": _table(inner)}
    return {"anyOf": [_EXPRESSION, _record((), **parts, **more)]}


_VALUE = _value(6)
_EVENT = _record(
    arguments=_list(_VALUE),
    when=_EXPRESSION,
    rearm=_EXPRESSION,
    on_change=_EXPRESSION,
    only_if=_EXPRESSION,
) | {"type": ["object", "null"]}
_FLUENT = _value(6, arguments=_list(_VALUE))
_FEED = {"fluents": _table(_FLUENT), "events": {"anyOf": [_list(_TEXT), _table(_EVENT)]}}

_LIMITS = {
    "timeout": _SECONDS,
    "retries": {"type": "integer", "minimum": 0, "maximum": 1000},
    "retry_delay": {"type": "number", "minimum": 0, "maximum": 1e9},
    "server_timeout": _SECONDS,
    "reply_timeout": _SECONDS,
    "cancel_timeout": _SECONDS,
    "feedback_timeout": _SECONDS,
    "repeatable": _FLAG,
    "concurrent": _FLAG,
}

# The key that names each kind of binding, and the keys that go with it.
_ANSWERED = ("type", "success", "senses", "result", "read_in", "send_in")
_COMMON = ("timeout", "retries", "retry_delay", "cancel_timeout", "repeatable")
_PUBLISHED = ("latched", "needs_subscriber", "server_timeout", "repeatable")
KEYS_BY_KIND = {
    "action": ("goal", "feedback", "success_if_aborted", *_ANSWERED, *_LIMITS),
    "service": ("request", "server_timeout", *_ANSWERED, *_COMMON),
    "topic": ("message", "type", "send_in", *_PUBLISHED),
    "python": _COMMON,
}

_ACTION = _record(
    (),
    action=_TARGET,
    service=_TARGET,
    topic=_TARGET,
    python=_FUNCTION,
    type=_TYPE,
    goal=_FIELDS,
    request=_FIELDS,
    message=_FIELDS,
    success=_EXPRESSION,
    success_if_aborted=_EXPRESSION,
    senses={"anyOf": [*_VALUE["anyOf"], _list(_VALUE)]},
    read_in=_FRAME,
    send_in={"type": ["string", "object"]},
    feedback=_record((), **_FEED),
    result=_record((), **_FEED),
    latched=_FLAG,
    needs_subscriber=_FLAG,
    **_LIMITS,
)

_PLACES = _table(_list({"type": "number"}) | {"minItems": 2, "maxItems": 3})
PLACES_FILE: Schema = {"type": "object", "properties": {"places": _PLACES}, "required": ["places"]}

BINDINGS_FILE = _record(
    include={"anyOf": [_TEXT, _list(_TEXT)]},
    frame=_TEXT,
    places={"anyOf": [_TEXT, _PLACES]},
    place_fluent=_TEXT,
    tf=_record(
        timeout=_SECONDS,
        max_age=_SECONDS,
        period=_SECONDS | {"minimum": 0.005},
        fluents=_table({"anyOf": [_FRAME, _record(("frame",), frame=_FRAME, read_in=_FRAME)]}),
    ),
    defaults=_record((), **_LIMITS),
    actions=_table(_ACTION),
    internal=_list(_TEXT),
    topics=_table(_record(("type",), type=_TYPE, latched=_FLAG, read_in=_FRAME, **_FEED))
    | {"propertyNames": _NAME},
    services=_table(_record(("type",), type=_TYPE, read_in=_FRAME, **_FEED))
    | {"propertyNames": _NAME},
    plugins=_list(_FUNCTION),
)
