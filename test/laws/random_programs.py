"""Random programs, as trees that the oracles can read and as text for the executive.

Each statement has a number. Work carries it as an argument, and most blocks announce themselves
with the actions `enter(n)`, `leave(n)` and `caught(n)`, so the trace says where a task is.
"""

from dataclasses import dataclass, field
from itertools import count

SIDES = ("left", "right")
PLACES = ("table", "hall", "door")
WORK = ("drive", "lift", "say", "sweep")

LEAVES = {
    "work": 30, "go": 6, "wait": 3, "test": 2, "fail": 1, "put": 2, "door": 4, "puzzle": 3,
    "climb": 1, "watched": 2, "sleep": 3, "sleep_until": 1, "add": 3, "next_event": 0.3,
    "achieve": 7,
}  # fmt: skip
BLOCKS = {
    "carry": 22, "lit": 7, "within": 4, "limited": 12, "try": 7, "guarded": 12, "concurrent": 9,
    "prioritized": 2, "started": 10, "reexec": 5, "uninterrupted": 10, "search": 3, "monitored": 5,
}  # fmt: skip
# Lookahead multiplies the choices of what is inside it, so that stays simple.
PLANNED = {
    "work", "go", "wait", "puzzle", "carry", "started", "within", "reexec", "search", "monitored",
    "uninterrupted", "sleep", "achieve",
}  # fmt: skip
TIME = {"sleep", "sleep_until", "add"}
# These may wait with nothing running, because the program says so. They are always marked.
WAITING = {
    "wait", "test", "put", "watched", "sleep", "sleep_until", "next_event", "carry", "lit", "door",
    "search", "monitored", "climb", "achieve",
}  # fmt: skip
LOOKING_AHEAD = {"search", "monitored"}
# Each does a statement just once, by way of variables, data, exits and guards.
DISGUISES = (
    "var v{n} = [0]; while v{n} = [0] {{ v{n}[0] := 1; {it} }}",
    "var v{n} = pose(0, 0, 0); {it}; v{n}.x := v{n}.x + 1",
    "let v{n} = twice({n}); if v{n} = 2 * {n} {{ {it} }}",
    "for v{n} in [1, 2, 3] {{ if v{n} = 1 {{ continue }}; {it}; break }}",
    'var v{n} = true; retry 2 {{ if v{n} {{ v{n} := false; fail "once" }}; {it} }}',
    "guarded by battery > 0.1 {{ {it} }}",
)


@dataclass
class Statement:
    kind: str
    number: int
    details: dict = field(default_factory=dict)
    bodies: list = field(default_factory=list)
    marked: bool = True

    def __getitem__(self, name):
        return self.details[name]


@dataclass
class Job:
    """A procedure that is added as a task from one place only."""

    name: str
    priority: int
    body: list
    deadline: float | None = None
    otherwise: str | None = None
    # The number of an extra thread that does nothing but harmless assignments, and its construct.
    ticker: tuple | None = None

    def addition(self):
        limit = f" within {self.deadline} s" if self.deadline else ""
        otherwise = f" else {self.otherwise}" if self.otherwise else ""
        return f"{self.name} priority {self.priority}{limit}{otherwise}"

    def text(self):
        body = block(self.body)
        if self.ticker:
            number, construct = self.ticker
            steps = f"battery := battery - 0.00001; tick({number}) := false"
            tick = f"{{ whenever tick({number}) {{ {steps} }} }}"
            body = "{ " + construct.format(tick=tick, body=body) + " }"
        return f"proc {self.name} {body}"


TICKERS = ("prioritized {tick} then {body}", "concurrent {body} and {tick}")


class ProgramWriter:
    def __init__(self, random, without):
        self.random, self.without = random, without
        self.jobs = {}
        self._numbers = count(1)
        # Each domain has favourites, so that rare constructs also meet themselves.
        self._weights = {
            kind: weight * random.choice((0.3, 1, 1, 3))
            for kind, weight in (LEAVES | BLOCKS).items()
            if kind not in without and not (kind in TIME and "time" in without)
        }

    def job(self, depth, may_have_deadline=False):
        random = self.random
        job = Job(f"job{next(self._numbers)}", random.choice((0, 0, 1, 2, 5, 9)), self.body(depth))
        if depth and random.random() < 0.35:
            job.body = [Statement("carry", next(self._numbers), self._details(), [job.body])]
        if may_have_deadline and "time" not in self.without and random.random() < 0.6:
            job.deadline = random.choice((2, 5, 12, 30))
            job.otherwise = self.job(0).name if random.random() < 0.6 else None
        for each, around in walk(job.body):
            if each.kind == "add" and any(outer.kind == "reexec" for outer, _ in around):
                # A more urgent task would have the block begin again and add it again, without end.
                each["job"].priority = -9
        sleeps = any(each.kind.startswith("sleep") for each, _ in walk(job.body))
        if not sleeps and random.random() < 0.3:
            job.ticker = next(self._numbers), random.choice(TICKERS)
        self.jobs[job.name] = job
        return job

    def pause(self):
        statement = self._make("wait", 0, planned=False)
        statement.details["seconds"] = 25
        return statement

    def body(self, depth, planned=False):
        length = self.random.choice((1, 1, 2) if planned else (1, 1, 2, 2, 3))
        return [self.statement(depth, planned) for _ in range(length)]

    def statement(self, depth, planned):
        random = self.random
        kinds = [
            kind
            for kind in self._weights
            if (depth or kind in LEAVES) and (kind in PLANNED or not planned)
        ]
        (kind,) = random.choices(kinds, [self._weights[kind] for kind in kinds])
        if kind == "limited":
            bodies = [[self._make("within", depth, planned)], self.body(0)]
            return Statement("try", next(self._numbers), {}, bodies)
        return self._make(kind, depth, planned)

    def _details(self):
        random = self.random
        return {
            "work": random.choice(WORK),
            "side": random.choice(("left", "right", "right")),
            "place": random.choice(PLACES),
            "seconds": random.choice((1, 3, 6, 10, 25)),
            "variant": random.randrange(12),
        }

    def _make(self, kind, depth, planned):
        random, details = self.random, self._details()
        if kind == "add":
            details["job"] = self.job(0, may_have_deadline=True)
        bodies = 2 if kind in ("try", "guarded", "concurrent", "prioritized") else kind in BLOCKS
        planned = planned or kind in LOOKING_AHEAD
        depths = [depth - 1] * bodies
        if kind in ("try", "guarded"):
            depths[1] = 0
        marked = kind in WAITING or kind in ("try", "guarded") or random.random() < 0.85
        inner = [self.body(each, planned) for each in depths]
        if kind == "uninterrupted" and not planned and random.random() < 0.4:
            # It comes to need a promise, which an event may have asserted since it began.
            inner[0].append(Statement("lit", next(self._numbers), self._details(), [[]]))
        if kind in ("within", "guarded") and random.random() < 0.5:
            # Most constraints are about motion.
            inner[0].insert(0, Statement("go", next(self._numbers), self._details()))
        if kind == "guarded" and random.random() < 0.12:
            inner[0].append(Statement("long_puzzle", next(self._numbers), self._details()))
        return Statement(kind, next(self._numbers), details, inner, marked)


def walk(body, around=()):
    """Each statement, with the (block, index of its body) pairs around it, outermost first."""
    for statement in body:
        yield statement, around
        for index, inner in enumerate(statement.bodies):
            yield from walk(inner, (*around, (statement, index)))


def is_beside(guarded):
    """Whether the guard is an equal thread, and not a higher branch."""
    return guarded["variant"] % 4 == 0


def block(body, first="", last=""):
    return "{ " + "; ".join(filter(None, (first, *map(text, body), last))) + " }"


def text(statement):
    n = statement.number
    marks = (f"enter({n})", f"leave({n})") if statement.marked else ("", "")
    plain = _compound(statement, marks) if statement.bodies else _simple(statement)
    whole = f"{marks[0]}; {plain}; {marks[1]}" if statement.kind in WAITING else plain
    disguise = (n + 5 * statement.details.get("variant", 0)) % (3 * len(DISGUISES))
    return DISGUISES[disguise].format(n=n, it=whole) if disguise < len(DISGUISES) else whole


def _simple(statement):
    n, side, variant = statement.number, statement["side"], statement["variant"]
    work, seconds = f"{statement['work']}({n})", statement["seconds"]
    if statement.kind == "add":
        return f"add {statement['job'].addition()}"
    size = 42 if statement.kind == "long_puzzle" else 12
    solution = f"pick y: 1..{size} {{ test x > 0; test x * y = {size**2} }}"
    puzzle = f"search {{ pick x: 1..{size} {{ test battery > 0.1; {solution} }} }}"
    there = f"at = {statement['place']}"
    goals = there, "door_open", f"full({side}) and {there}", f"door_open and not full({side})"
    return {
        "achieve": f"achieve {goals[variant % 4]}",
        "work": work,
        "go": f"go({statement['place']})",
        "wait": f"wait {seconds} s",
        "next_event": "wait",
        "test": "test ready",
        "fail": 'fail "as written"',
        "put": f"if full({side}) {{ put({side}) }}",
        "door": "monitored goal door_open {}" if variant % 3 else f"go(door); press({side})",
        "puzzle": puzzle,
        "long_puzzle": puzzle,
        "climb": f"search {{ repeat {{ climb({n}) }}; test height({n}) = 20 }}",
        "watched": f"concurrent {{ test running({work}); await {work}; awaited({n}) }} "
        f"and {{ {work} }}",
        "sleep": f"sleep {seconds} s",
        "sleep_until": "sleep until ready",
    }[statement.kind]


def _compound(statement, marks):
    n, bodies = statement.number, statement.bodies
    if statement.kind == "try":
        return f"try {block(bodies[0], *marks)} catch {block(bodies[1], f'caught({n})')}"
    side, variant, work = statement["side"], statement["variant"], f"{statement['work']}({n})"
    match statement.kind:
        case "carry":
            # Nested ones would wait for their own hand.
            take = f"take({side})" if variant == 1 else f"if not full({side}) {{ take({side}) }}"
            put = f"put({side})" if variant < 2 else f"if full({side}) {{ put({side}) }}"
            away = f"reexec {{ go({statement['place']}); {put} }}"
            ending = (away, away, put, put, put, "")[variant % 6]
            return block(bodies[0], take, ending)[2:-2]
        case "lit":
            return block(bodies[0], "if not lit { light }", "if lit { dim }")[2:-2]
        case "within":
            return f"within {statement['seconds']} s {block(bodies[0], *marks)}"
        case "guarded":
            reaction = block(bodies[1], f"react({n})", f"reacted({n})")
            guard = f"{{ whenever alarm({n}) {reaction} }}"
            if is_beside(statement):
                return f"concurrent {block(bodies[0], *marks)} and {guard}"
            return f"prioritized {guard} then {block(bodies[0], *marks)}"
        case "concurrent":
            return f"concurrent {block(bodies[0])} and {block(bodies[1])}"
        case "prioritized":
            return f"prioritized {block(bodies[0])} then {block(bodies[1])}"
        case "started":
            ending = (f"await {work}; awaited({n})",) * 2 + (f"cancel {work}", "")
            return block(bodies[0], f"start {work}", ending[variant % 4])[2:-2]
        case "search":
            return f"search {block(bodies[0])}"
        case "monitored":
            mode = "brave " if variant % 2 else ""
            goal = f"at = {statement['place']}" if variant % 3 else "door_open"
            last = f"go({statement['place']})" if variant % 3 else ""
            return f"monitored {mode}goal {goal} {block(bodies[0], '', last)}"
    return f"{statement.kind} {block(bodies[0], *marks)}"
