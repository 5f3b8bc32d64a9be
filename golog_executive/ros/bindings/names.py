"""Checks the names in a bindings file against the domain. This needs no ROS."""

from collections.abc import Iterator
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.feeds import fluent_name
from golog_executive.ros.bindings.files import BindingsFiles
from golog_executive.ros.bindings.schema import KEYS_BY_KIND
from golog_executive.situation.theory import Action, Theory
from golog_executive.yaml_files import choices


def read_bindings(path: Path | None, theory: Theory) -> BindingsFiles:
    """The whole file, or one error with every wrong name and every missing binding."""
    files = BindingsFiles(path)
    problems = [*map(str, _wrong_names(files, theory))]
    problems += [
        f"{action.where}: `{action.name}` has no binding; "
        + (f"add it under `actions` in {path}" if path else "set the parameter `bindings`")
        for action in _unbound(files, theory)
        if _needs_the_robot(action)
    ]
    if problems:
        raise GologError("\n".join(problems))
    return files


def binding_warnings(files: BindingsFiles, theory: Theory) -> list[str]:
    internal = files.section("internal")
    return [
        f"{action.where}: warning: `{action.name}` has no binding, so it only changes beliefs; "
        "if that is meant, list it under `internal`"
        for action in _unbound(files, theory)
        if action.name not in internal
    ]


def kind_of(entry: Entry) -> str:
    return next(kind for kind in KEYS_BY_KIND if kind in entry.value)


def _needs_the_robot(action: Action) -> bool:
    return action.kind == "durative" or bool(action.senses)


def _unbound(files: BindingsFiles, theory: Theory) -> list[Action]:
    bound = files.section("actions")
    return [a for a in theory.actions.values() if a.kind != "event" and a.name not in bound]


def _wrong_names(files: BindingsFiles, theory: Theory) -> Iterator[GologError]:
    actions = {name: each for name, each in theory.actions.items() if each.kind != "event"}
    feeds = [each for key in ("topics", "services") for each in files.section(key).values()]
    feeds += files.given("tf")
    for entry in files.given("place_fluent"):
        if entry.value not in theory.fluents:
            advice = choices(entry.value, theory.fluents)
            yield entry.error(f"the domain has no fluent '{entry.value}'; {advice}")
    for name, entry in files.section("actions").items():
        feeds += [entry.at("feedback"), entry.at("result")]
        if name in actions:
            yield from _wrong_keys(entry, actions[name])
        else:
            yield entry.error(f"the domain has no such action; {choices(name, actions)}")
    for name, entry in files.section("internal").items():
        if name not in actions:
            yield entry.error(f"the domain has no action '{name}'; {choices(name, actions)}")
        elif _needs_the_robot(actions[name]) or name in files.section("actions"):
            yield entry.error(f"`{name}` is durative, senses or is bound, so it is not internal")
    events = [name for name in theory.actions if name not in actions]
    for feed in feeds:
        for key, entry in feed.at("fluents").items():
            if fluent_name(key) not in theory.fluents:
                yield entry.error(f"the domain has no such fluent; {choices(key, theory.fluents)}")
        for name, entry in feed.at("events").items():
            if name not in events:
                yield entry.error(f"the domain has no event '{name}'; {choices(name, events)}")


def _wrong_keys(entry: Entry, action: Action) -> Iterator[GologError]:
    if sum(kind in entry.value for kind in KEYS_BY_KIND) != 1:
        yield entry.error(f"give exactly one of {', '.join(KEYS_BY_KIND)}")
        return
    kind = kind_of(entry)
    valid = dict.fromkeys((kind, *KEYS_BY_KIND[kind]))
    for key, inner in entry.items():
        if key not in valid:
            yield inner.error(f"this does not go with `{kind}`; {choices(key, valid)}")
    if kind != "python" and "type" not in entry.value:
        yield entry.error("the key 'type' is missing")
    if kind == "topic" and _needs_the_robot(action):
        yield entry.error("a message gets no answer, so it cannot be a durative or sensing action")
