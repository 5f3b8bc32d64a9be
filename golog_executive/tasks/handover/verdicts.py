"""Decides whether a task takes the robot now, and how. It sees only values, and changes nothing."""

from __future__ import annotations

from typing import NamedTuple

from golog_executive.planning.problem import Sliced
from golog_executive.programs.interruptions import is_in_reexec, switching_disabled
from golog_executive.programs.steps import Program
from golog_executive.situation.reads import Read
from golog_executive.situation.state import RUNNING, State
from golog_executive.tasks.handover.bookmark import Bookmark, overlap
from golog_executive.tasks.handover.detour import PlannedStep, detour_of
from golog_executive.tasks.handover.prediction import End, Moment, Outlook
from golog_executive.tasks.handover.rooms import Need
from golog_executive.tasks.handover.routes import BUDGET, Route
from golog_executive.tasks.handover.serials import Serials
from golog_executive.tasks.handover.ways import Party, Ways

_MAX_ROOMS_TRIED, _MAX_MOMENTS_TRIED = 12, 8
_MOST_WORK = 4 * BUDGET
# A smaller gain is rounding, and a tie goes to the hand-over.
_LEAST_GAIN = 1e-6


class Scene(NamedTuple):
    task: int
    program: Program
    # Once the parties have stopped, and the seconds until then.
    state: State
    stopping: float
    # The less urgent tasks that wait for it, the most urgent first.
    parties: tuple[Party, ...]
    # What unfinished tasks have changed.
    disturbed: frozenset[Read]
    # It has taken no step of its own yet.
    is_new: bool = True
    # The first party as it is, if it may go on instead.
    course: Moment | None = None
    # The written postpones that will run first.
    postponing: Program = None


class Verdict(NamedTuple):
    steps: tuple[PlannedStep, ...] = ()
    # For the last party.
    bookmark: Bookmark | None = None
    # Why the first party should go on instead, and for how many seconds that is worth it.
    # Of a way back: what it leaves amiss.
    objection: str = ""
    worth: float | None = None
    # The slots whose change may lift the objection.
    hinges_on: frozenset[int] = frozenset()
    # What is in the way without the steps.
    blamed: frozenset[Read] = frozenset()


class _Room(NamedTuple):
    route: Route
    outlook: Outlook
    bookmark: Bookmark | None


def verdict_on(scene: Scene, ways: Ways) -> Sliced[Verdict]:
    programs = [scene.program, *(party.bookmark.program for party in scene.parties)]
    yield from ways.prepare(scene.state, programs)
    if scene.postponing:
        outlook = yield from ways.outlook(scene.postponing, scene.state)
        if outlook.end is not End.DONE:
            return Verdict()
        scene = scene._replace(state=outlook.state)
    if not (scene.parties and scene.is_new):
        outlook = yield from ways.outlook(scene.program, scene.state)
        if not overlap(outlook.blocked_by, scene.disturbed):
            return Verdict()
    course = (yield from ways.outlook(*scene.course[1:], False)) if scene.course else None
    room = yield from _room(scene, ways, course)
    if isinstance(room, Verdict):
        return room if scene.parties else room._replace(objection="")
    seconds = scene.stopping + ways.automatic.means.seconds(room.route.cost) + room.outlook.seconds
    if course and (quicker := (yield from _going_on(scene, ways, course, seconds))):
        return quicker
    steps = yield from ways.explained(room.route, scene.program)
    return Verdict(steps, room.bookmark, blamed=frozenset(ways.blamed))


def _room(scene: Scene, ways: Ways, course: Outlook | None) -> Sliced[_Room | Verdict]:
    """The quickest from which there is a way back, or the objection that there is none."""
    takes_over = bool(scene.parties and scene.is_new)
    need = Need(scene.program, scene.disturbed, takes_over, in_part=not takes_over)
    rooms = ways.rooms(need, scene.state)
    serials, first = Serials(ways, scene.task, scene.program, scene.parties), None
    last = scene.parties[-1].bookmark if scene.parties else None
    unordered = last and last._replace(serial=None, epilogue=())
    tried: set[State] = set()
    for _ in range(_MAX_ROOMS_TRIED):
        if (route := (yield from rooms.next_route())) is None:
            break
        assert rooms.outlook is not None
        room = _Room(route, rooms.outlook, None)
        if not takes_over or scene.postponing:
            return room
        if first is None:
            first, program = room, scene.course.program if scene.course else None
            is_plain = not (detour_of(program) or is_in_reexec(program))
            yield from serials.find_outcomes(scene.state, course if is_plain else None)
        if (end := ways.tally.essence(room.outlook.state)) in tried:
            continue
        tried.add(end)
        if serials.outcomes:
            if bookmark := (yield from serials.bookmark_after(room.outlook)):
                return room._replace(bookmark=bookmark)
        elif (yield from serials.has_a_way_back(room.outlook)):
            return room._replace(bookmark=unordered)
        if ways.meter.spent > _MOST_WORK:
            break
        rooms.search.consider(room.outlook.reads)
    if first is None:
        looked_at = frozenset(slot for slot, _ in rooms.reads | ways.moves.obstacles)
        return _no_way(rooms.excuse(), ways, looked_at)
    if not serials.outcomes:
        if lack := (yield from serials.stranding(first.outlook, scene.state)):
            return _no_way(f"there would be no way back for it: {lack}", ways)
        # With the outcome unknown, the urgent task matters more than a perfect way back.
        return first._replace(bookmark=unordered)
    traces = ", ".join(serials.traces[:3]) or "the world"
    return _no_way(f"there is no way to make room that leaves no trace in {traces}", ways)


def _no_way(why: str, ways: Ways, looked_at: frozenset[int] | None = None) -> Verdict:
    if lasting := list(ways.moves.lasting)[:3]:
        why += f", and nothing undoes {' or '.join(lasting)}"
    steady = ways.automatic.steady
    slots = steady if looked_at is None else steady & looked_at
    return Verdict(objection=why, hinges_on=slots | ways.readings)


def _going_on(scene: Scene, ways: Ways, course: Outlook, seconds: float) -> Sliced[Verdict | None]:
    """If the task would be done sooner after some of the first party's own steps."""
    need, context, seen = Need(scene.program, scene.disturbed), ways.predictor.context, set[State]()
    for clock, program, state in course.path[1:]:
        if clock >= seconds - _LEAST_GAIN or len(seen) == _MAX_MOMENTS_TRIED:
            break
        if state in seen or state[RUNNING] != scene.state[RUNNING] or state == scene.state:
            continue
        if switching_disabled(program, state, context):
            continue
        seen.add(state)
        rooms = ways.rooms(need, state)
        # Once the last party is done, nobody would make room.
        is_over = program is None and len(scene.parties) == 1
        route = yield from rooms.next_route(0.0 if is_over else seconds - clock)
        if route and rooms.outlook and not (is_over and route.calls):
            total = clock + ways.automatic.means.seconds(route.cost) + rooms.outlook.seconds
            if total < seconds - _LEAST_GAIN:
                text = f"done in {total:.1f} s by waiting, in {seconds:.1f} s by taking over"
                # Generous, because giving up just before the moment is the worst of both ways.
                return Verdict(
                    objection=text,
                    worth=2 * clock + seconds - total,
                    hinges_on=ways.automatic.steady,
                )
    return None


def way_back(party: Party, state: State, ways: Ways) -> Sliced[Verdict]:
    yield from ways.prepare(state, (party.program, party.bookmark.program))
    route, lack = (yield from ways.way_back(party, state, BUDGET)), ""
    if route is None:
        route, lack = yield from ways.best_way(party, state)
    steps = yield from ways.explained(route, party.program)
    return Verdict(steps, objection=lack, blamed=frozenset(ways.blamed))
