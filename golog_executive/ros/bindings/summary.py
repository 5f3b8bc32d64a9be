"""What the verifier has to know of a bindings file. This needs no ROS."""

from collections.abc import Iterator
from pathlib import Path

from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.names import read_bindings
from golog_executive.runtime.verifier.claims import Feed, Robot
from golog_executive.situation.state import Pattern
from golog_executive.tasks.domain import Domain


def summary_of(path: Path, domain: Domain) -> Robot:
    files = read_bindings(path, domain.theory)
    actions, defaults = files.section("actions"), files.section("defaults")
    usually = "repeatable" in defaults and defaults["repeatable"].value
    feeds = [
        Feed(entries)
        for section in ("topics", "services")
        for entry in files.section(section).values()
        for entries in _fed(entry, domain)
    ]
    feeds += [Feed(entries) for each in files.given("tf") for entries in _fed(each, domain)]
    feeds += [Feed(Pattern(each.value)) for each in files.given("place_fluent")[-1:]]
    feeds += [
        Feed(entries, source, name)
        for name, entry in actions.items()
        for source in ("feedback", "result")
        for entries in _fed(entry.at(source), domain)
    ]
    repeatable = (name for name, entry in actions.items() if entry.value.get("repeatable", usually))
    return Robot(frozenset(actions), frozenset(repeatable), tuple(feeds))


def _fed(feed: Entry, domain: Domain) -> Iterator[Pattern]:
    for key, entry in feed.at("fluents").items():
        with entry.blamed():
            yield Pattern.of(domain.parse_call(key))
