"""Keeps the page's list of ended tasks up to date."""

from time import monotonic
from typing import Any

from golog_executive.ros.clients.operating import row_of
from golog_executive.ros.graph.endpoints import Endpoints
from golog_executive.runtime.history.chronicle import ACTION_ENDS, OUTCOMES
from golog_executive.runtime.history.records import ActionSummary, TaskRecord
from golog_executive.srv import GetHistory
from golog_executive.viewer import content
from golog_executive.viewer.board import Board

_REST = 2.0


class RecordsFeed:
    """It asks only after something has ended, and only while a page is open."""

    def __init__(self, endpoints: Endpoints, node: str, board: Board) -> None:
        self._board, self._client = board, endpoints.client(GetHistory, f"{node}/get_history")
        self._is_outdated, self._ask_at = True, 0.0
        self._question: Any = None
        board.post(records=None)

    def hear(self, kind: str) -> None:
        self._is_outdated |= kind in OUTCOMES or kind in ACTION_ENDS

    def tick(self) -> None:
        is_due = (self._is_outdated or self._question) and monotonic() >= self._ask_at
        if is_due and self._board.watched and self._client.service_is_ready():
            if self._question:
                self._client.remove_pending_request(self._question)
            self._is_outdated, self._ask_at = False, monotonic() + _REST
            request = GetHistory.Request(limit=content.RECORDS_LISTED)
            self._question = self._client.call_async(request)
            self._question.add_done_callback(self._on_answer)

    def _on_answer(self, call: Any) -> None:
        reply, self._question = call.result(), None
        self._is_outdated |= not reply.ready
        if reply.ready:
            tasks = [row_of(TaskRecord, each) for each in reply.tasks]
            actions = [row_of(ActionSummary, each) for each in reply.actions]
            self._board.post(records=content.records(tasks, actions, not reply.before))
