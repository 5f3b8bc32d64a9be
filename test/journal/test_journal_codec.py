import dataclasses
import importlib
import math
import pkgutil
import sys
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from journal_helpers import TOURS, counting, moments, new_moments, tour, tour_moments

import golog_executive
from golog_executive.language.values import Text
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.running import Enclosure, Running
from golog_executive.programs.steps import Node
from golog_executive.programs.watching import Triggered
from golog_executive.runtime.executive import Counters
from golog_executive.runtime.journal.codec import Reader, Writer, decode, encode
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.tags import CONSTRUCTS, RECORDS
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.situation.state import ActionCall
from golog_executive.situation.tables import Table
from golog_executive.tasks.commands import Trace

ALPHABET = 'a1"\\\n\0é🤖'
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False)
    | st.text(ALPHABET)
    | st.text(ALPHABET).map(Text)
)
VALUES = st.recursive(SCALARS, lambda parts: st.lists(parts, max_size=4).map(tuple))


def with_types(value):
    if isinstance(value, dict):
        return type(value), with_types(tuple(value.items()))
    return type(value), [*map(with_types, value)] if isinstance(value, tuple) else repr(value)


@given(st.dictionaries(st.tuples(VALUES), VALUES, max_size=4).map(Table))
def test_values_come_back_with_their_types_and_order(table):
    assert with_types(decode(encode(table))) == with_types(table)


KEYS = st.tuples(st.integers(0, 5))


@given(st.lists(st.dictionaries(KEYS, SCALARS).map(Table), min_size=2, max_size=4))
def test_a_table_stored_as_its_changes_comes_back_with_its_types_and_order(tables):
    writer, reader = Writer(), Reader()
    writer.write(tables[0])
    reader.read(writer.take())
    for earlier, table in pairwise(tables):
        writer.amend(table, earlier)
        assert with_types(reader.read(writer.take())[-1]) == with_types(table)


def test_a_writer_lets_go_of_traces_and_still_shares_their_parts():
    writer, reader, call = Writer(), Reader(), ActionCall("go", ("door",))
    traces, read = [Trace(kind, 1, call) for kind in ("action_started", "action_failed")], []
    for trace in traces:
        holders = sys.getrefcount(trace)
        writer.write(trace)
        assert sys.getrefcount(trace) == holders
        read.append(reader.read(writer.take())[-1])
    assert read == traces
    assert read[0].call is read[1].call


def test_an_endless_wait_can_be_stored():
    assert decode(encode((math.inf,))) == (math.inf,)


def test_depth_needs_no_recursion_and_shared_parts_are_stored_once():
    chain = None
    for _ in range(20_000):
        chain = chain, chain
    chain, depth = decode(encode(chain)), 0
    while chain:
        assert chain[0] is chain[1]
        chain, depth = chain[0], depth + 1
    assert depth == 20_000


def subclasses(kind):
    for subclass in kind.__subclasses__():
        yield subclass
        yield from subclasses(subclass)


def test_every_construct_has_a_tag():
    for package in pkgutil.iter_modules(golog_executive.__path__):
        if package.ispkg and package.name not in ("ros", "cli", "msg", "srv", "action", "viewer"):
            path = importlib.import_module(f"golog_executive.{package.name}").__path__
            for module in pkgutil.iter_modules(path, f"golog_executive.{package.name}."):
                importlib.import_module(module.name)
    nodes = {each for each in subclasses(Node) if each.__module__.startswith("golog_exec")}
    # A `.pl` domain names its compiled nodes itself.
    needed = {n for n in nodes if issubclass(n, Running) or ".indigolog." not in n.__module__}
    tagged = {*CONSTRUCTS.values(), *(kind for kind, _ in RECORDS.values())}
    abstract = {Running, Enclosure, Interlude, Triggered}
    assert needed - abstract - tagged == set(), "add these to runtime/journal/tags.py"


@pytest.mark.parametrize("tag", RECORDS)
def test_every_field_of_a_record_has_a_cell(tag):
    kind, stored = RECORDS[tag]
    is_dataclass = dataclasses.is_dataclass(kind)
    fields = [f.name for f in dataclasses.fields(kind) if f.init] if is_dataclass else kind._fields
    assert set(stored) == set(fields), "add a new field last in runtime/journal/tags.py"


def test_a_field_that_an_older_journal_lacks_gets_its_default():
    assert decode(b'[["counters",7]]') == Counters(next_task_id=7)


@pytest.mark.parametrize(
    "data",
    [b"", b"[]", b"7", b'[["os.system","ls"]]', b'[["tuple",[5]]]', b'[["closed",1,2]]'],
)
def test_what_is_no_encoding_is_refused(data):
    with pytest.raises(ValueError):  # noqa: PT011
        decode(data)


def test_what_has_no_encoding_is_refused():
    with pytest.raises(ValueError, match="a function cannot be stored"):
        encode((lambda: None,))


def named(domain):
    rehearsal, names = Rehearsal(domain), NodeNames(domain)
    rehearsal.executive.compile = names.compile
    return rehearsal, names


@pytest.mark.parametrize("name", TOURS)
def test_a_run_goes_on_unchanged_from_a_snapshot_of_any_moment(name):
    reference = Rehearsal(tour(name))
    list(tour_moments(reference, name))
    assert reference.tasks == []
    kinds = [trace.kind for _, trace in reference.trace]
    assert kinds.count("task_failed") == kinds.count("deadline_missed")

    domain = tour(name)
    rehearsal, names = named(domain)
    for _ in new_moments(rehearsal, name):
        executive = rehearsal.executive
        data = encode(executive.configuration, names)
        # Fresh names compile the tasks again.
        names = NodeNames(domain)
        executive.compile = names.compile
        executive.restore(decode(data, names), executive.counters)
    assert rehearsal.trace == reference.trace


def test_tasks_keep_their_names_when_more_texts_are_compiled_than_are_cached():
    rehearsal, names = named(counting())
    for number in range(300):
        rehearsal.add(f"tick; done := done + {number}")
    data = encode(rehearsal.executive.configuration, names)
    other, names = named(counting())
    other.executive.restore(decode(data, names), rehearsal.executive.counters)
    list(moments(other, {}))
    assert other.query("done") == 300 + sum(range(300))
