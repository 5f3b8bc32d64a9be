"""The names of a domain's actions, events and fluents in the text of a bindings file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import yaml

ACTIONS, EVENTS, FLUENTS = ("action", "durative"), ("event",), ("fluent",)
NOUNS = {ACTIONS: "action", EVENTS: "event", FLUENTS: "fluent"}
_SECTIONS = r"(?m)^(actions|topics|services|internal):"
_CURSOR = "cursor_is_here"


class Mention(NamedTuple):
    name: str
    # What it has to be.
    kinds: tuple[str, ...]
    # Both from 1.
    line: int
    column: int


def is_bindings(text: str) -> bool:
    return bool(re.search(_SECTIONS, text))


def named_domain(text: str) -> str | None:
    """From a comment such as `# domain: ../robot.golog`."""
    found = re.search(r"(?m)^#\s*domain:\s*(.*\S)", text)
    return found[1] if found else None


def mentions(text: str) -> list[Mention]:
    """Empty while the text is not YAML."""
    try:
        return list(_within(yaml.compose(text, yaml.BaseLoader), (), set()))
    except (yaml.YAMLError, RecursionError):
        return []


def kinds_wanted(text: str, line: int, column: int) -> tuple[str, ...]:
    """What may be typed at this place."""
    lines = text.split("\n")
    before, ahead = lines[line - 1][: column - 1], lines[line - 1][column - 1 :]
    for ending in (ahead, f": x{ahead}", f"]{ahead}", f"]}}{ahead}"):
        lines[line - 1] = before + _CURSOR + ending
        for mention in mentions("\n".join(lines)):
            if _CURSOR in mention.name:
                return mention.kinds
    return ()


def _within(node: yaml.Node | None, path: tuple[str, ...], seen: set[int]) -> Iterator[Mention]:
    # An alias is the very node of its anchor.
    if node is None or id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        names, inner = [key for key, _ in node.value], node.value
    else:
        names, inner = node.value if isinstance(node, yaml.SequenceNode) else [node], []
    kinds = _kinds_under(path)
    for each in names if kinds else ():
        if isinstance(each, yaml.ScalarNode) and (name := re.match(r"\w+", each.value)):
            mark = each.start_mark
            yield Mention(name[0], kinds, mark.line + 1, mark.column + 1 + bool(each.style))
    for key, value in inner:
        yield from _within(value, (*path, str(key.value)), seen)


def _kinds_under(path: tuple[str, ...]) -> tuple[str, ...]:
    match path:
        case ("actions" | "internal",):
            return ACTIONS
        case ("topics" | "services", _, key) | ("actions", _, "feedback" | "result", key):
            return {"events": EVENTS, "fluents": FLUENTS}.get(key, ())
    return ()
