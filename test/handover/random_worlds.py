"""Random domains for `handover automatic`, and what their tasks do when run one after the other.

Nothing here uses the executive: a world is a dictionary, and the text is only written out.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import permutations
from random import Random
from typing import NamedTuple

# What a drive leaves in `at` when it is cancelled.
NOWHERE = -1


class Act(NamedTuple):
    name: str
    # None for an instantaneous one.
    seconds: int | None
    requires: dict
    sets: dict
    adds: dict
    # Made only if the first fluent has that value: (fluent, value, other fluent, its new value).
    perhaps: tuple | None = None
    stoppable: bool = True


class If(NamedTuple):
    fluent: str
    value: int
    act: Act


@dataclass
class World:
    start: dict = field(default_factory=dict)
    acts: list = field(default_factory=list)
    counters: list = field(default_factory=list)
    tasks: list = field(default_factory=list)

    def text(self):
        lines = ["handover automatic"]
        lines += [f"fluent {name} = {value}" for name, value in self.start.items()]
        lines += map(_declaration, self.acts)
        for number, steps in enumerate(self.tasks):
            lines.append(f"proc job{number} {{ {'; '.join(map(_statement, steps))} }}")
        return "\n".join(lines)

    def outcome(self, order):
        """None if a task gets stuck."""
        state = self.start
        for number in order:
            for step in self.tasks[number]:
                if isinstance(step, If) and state[step.fluent] != step.value:
                    continue
                if (state := after(getattr(step, "act", step), state)) is None:
                    return None
        return state

    def outcomes(self, count):
        return [self.outcome(order) for order in permutations(range(count))]

    def can_be_undone(self, act, before):
        def is_back(state):
            return all(value in (state[name], NOWHERE) for name, value in before.items())

        return self.route(after(act, before), is_back, self.acts) is not None

    def route(self, start, is_goal, acts):
        """Breadth first. Counters stay near where they are."""
        seen, pending = {tuple(start.values())}, deque([(start, [])])
        while pending:
            state, taken = pending.popleft()
            if is_goal(state):
                return taken
            for act in acts:
                reached = after(act, state)
                if reached and tuple(reached.values()) not in seen:
                    seen.add(tuple(reached.values()))
                    if sum(abs(reached[name] - start[name]) for name in self.counters) <= 3:
                        pending.append((reached, [*taken, act]))
        return None


def holds(conditions, state):
    """A condition of None asks for more than 0."""
    return all(state[f] > 0 if v is None else state[f] == v for f, v in conditions.items())


def after(act, state):
    if not holds(act.requires, state):
        return None
    changes = {**act.sets, **{name: state[name] + amount for name, amount in act.adds.items()}}
    if act.perhaps and state[act.perhaps[0]] == act.perhaps[1]:
        changes[act.perhaps[2]] = act.perhaps[3]
    return {**state, **changes}


def _declaration(act):
    conditions = [f"{f} > 0" if v is None else f"{f} = {v}" for f, v in act.requires.items()]
    effects = [f"{name} := {value}" for name, value in act.sets.items()]
    effects += [f"{name} := {name} {'+' if n > 0 else '-'} 1" for name, n in act.adds.items()]
    effects += ["if {} = {} {{ {} := {} }}".format(*act.perhaps)] if act.perhaps else []
    clauses = ["requires " + " and ".join(conditions)] * bool(conditions)
    if act.seconds is None:
        return f"action {act.name} {{ {'; '.join(clauses + effects)} }}"
    clauses += [f"takes {act.seconds} s", f"on success {{ {'; '.join(effects)} }}"]
    clauses += [f"on start {{ at := {NOWHERE} }}"] * ("at" in act.sets)
    clauses += ["uninterruptible"] * (not act.stoppable)
    return f"durative {act.name} {{ {'; '.join(clauses)} }}"


def _statement(step):
    if isinstance(step, If):
        return f"if {step.fluent} = {step.value} {{ {step.act.name} }}"
    return step.name


def generate(seed):
    """Three tasks, of which the first two can run in at least one order."""
    random = Random(seed)
    while True:
        world, work = _domain(random)
        world.tasks = [_task(random, world, work, size) for size in (3, 1, 1)]
        if all(world.tasks) and any(world.outcomes(2)):
            return world


def _domain(random):
    world, sizes = World(), {}

    def fluent(name, size=None, value=0):
        world.start[name] = value
        if size:
            sizes[name] = size
        else:
            world.counters.append(name)

    def act(name, requires, sets=(), adds=(), perhaps=None):
        seconds = random.choice((2, 3, 5, 8, 13, 21, *(() if "at" in sets else (None,))))
        stoppable = random.random() < 0.85
        world.acts.append(Act(name, seconds, requires, dict(sets), dict(adds), perhaps, stoppable))
        return world.acts[-1]

    def some(count, besides=()):
        names = [name for name in sizes if name not in besides]
        chosen = random.sample(names, min(count, len(names)))
        return {name: random.randrange(sizes[name]) for name in chosen}

    def somewhere():
        return {"at": random.randrange(3)} if "at" in sizes else {}

    if random.random() < 0.75:
        fluent("at", 3)
        for place in range(3):
            act(f"go{place}", {}, {"at": place})
    for n in range(random.randint(1, 3)):
        kind = random.choice(("hand", "hand", "tool", "switch", "seal"))
        name, where = f"{kind}{n}", somewhere()
        if kind == "hand":
            fluent(name, 2)
            for shelf in (f"shelf{n}", f"stock{n}"):
                fluent(shelf, value=3 * shelf.startswith("stock"))
                where = somewhere()
                act(f"take_{shelf}", {name: 0, shelf: None, **where}, {name: 1}, {shelf: -1})
                act(f"put_{shelf}", {name: 1, **where}, {name: 0}, {shelf: 1})
            if random.random() < 0.5:
                act(f"drop{n}", {name: 1}, {name: 0})
        else:
            needs = {**where, **some(random.randrange(2), besides=("at",))}
            fluent(name, 3 if kind == "tool" else 2)
            for value in range(kind == "seal", sizes[name]):
                act(f"set_{name}_{value}", needs, {name: value})
    work = []
    for n in range(4):
        fluent(f"done{n}")
        sets = some(random.random() < 0.4, besides=("at",))
        other = some(1, besides=("at", *sets)) if random.random() < 0.15 else {}
        perhaps = (*some(1).popitem(), *other.popitem()) if other else None
        needs = {**some(random.randint(1, 2), besides=("at",)), **somewhere()}
        work.append(act(f"work{n}", needs, sets, {f"done{n}": 1}, perhaps))
    return world, work


def _task(random, world, work, size):
    """Some work with the steps that it needs. As a rule it puts most things back in the end."""
    helpers = [act for act in world.acts if act not in work and not act.name.startswith("drop")]
    state, steps = {**world.start, **({"at": NOWHERE} if "at" in world.start else {})}, []
    switches = [name for name in state if name not in (*world.counters, "at")]
    tidy = {name: 0 for name in switches if random.random() < 0.85 and "seal" not in name}
    for goal in (*random.choices(work, k=size), None):
        needs = goal.requires if goal else tidy
        if (route := world.route(state, lambda s, n=needs: holds(n, s), helpers)) is None:
            return None
        for act in (*route, *filter(None, [goal])):
            name, state = random.choice(switches), after(act, state)
            is_optional = act is goal and not (act.sets or act.perhaps) and random.random() < 0.2
            steps.append(If(name, state[name], act) if is_optional else act)
    return steps
