"""A driver can ask to hear of a cancel before any further step is taken."""

import pytest

from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal import JournaledExecutive
from golog_executive.runtime.loading import parse_domain
from golog_executive.tasks.commands import CancelAction

DOMAIN = """
fluent n = 0
durative drive
action count { n := n + 1 }
"""


@pytest.fixture(params=["plain", "journaled"])
def executive(request, tmp_path):
    if request.param == "plain":
        yield Executive(parse_domain(DOMAIN))
    else:
        yield (journaled := JournaledExecutive(tmp_path / "journal", parse_domain(DOMAIN)))
        journaled.close()


@pytest.mark.parametrize(("cancels_first", "counted"), [(True, 0), (False, 2)])
def test_advance_returns_at_a_cancel_only_on_request(executive, cancels_first, counted):
    executive.cancels_first = cancels_first
    program = "concurrent { start drive; cancel drive } and { count; count }"
    executive.handle(events.AddTask(program))
    assert executive.advance() is cancels_first
    assert CancelAction in map(type, executive.take_commands())
    assert executive.query("n") == counted
    assert not executive.advance()
    assert executive.query("n") == 2
