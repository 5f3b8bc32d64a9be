"""A random domain that mixes every feature, and a script of what happens to it."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import NamedTuple

from random_programs import PLACES, SIDES, WORK, ProgramWriter, walk

from golog_executive.api import GologError, parse_domain

RESOURCES = ("base", "voice", "arm(left)", "arm(right)")
RELATIONS = (
    "after", "met_by", "overlapped_by", "finishes", "during", "started_by", "equals", "starts",
    "contains", "finished_by", "overlaps", "meets", "before",
)  # fmt: skip
USUAL_CONSTRAINTS = (
    'during not estop ask "release the stop"', "during not estop", "during warm",
    "met_by calibrate", "after calibrate", "after dock when power < 0.3", "equals scan",
    "during scan", "before log_wear within 2 actions", "before calibrate", "meets calibrate",
)  # fmt: skip
MAINTENANCE = ("calibrate", "scan", "heat", "cool", "dock")
SCRIPT_SECONDS = 80
# Loading a domain takes longer than a run.
SCRIPTS_PER_DOMAIN = 8

VOCABULARY = """\
type side = {left, right}
type place = {table, hall, door}
fluent at: place or none = table
fluent full(a: side) = false
fluent stocked = true
fluent clear = true
fluent ready = false
fluent door_open = false
fluent lit = false
fluent mounted = false
fluent battery = 0.9
fluent alarm(n: int) = false
fluent tick(n: int) = false
fluent height(n: int) = 0
maintenance fluent estop = false
maintenance fluent warm = false
maintenance fluent power = 1.0
kind motion
action enter(n: int)
action leave(n: int)
action caught(n: int)
action awaited(n: int)
action react(n: int) { alarm(n) := false }
action reacted(n: int)
action climb(n: int) { requires height(n) < 20 and battery > 0.1; height(n) := height(n) + 1 }
action dim { requires lit; lit := false }
maintenance action log_wear
event handed(a: side) { requires not full(a); full(a) := true }
event dropped(a: side) { requires full(a); full(a) := false }
event pushed(p: place) { at := p }
proc twice(n: int): int { return 2 * n }
event lamp_booked
event door_shut { door_open := false }"""

# The heading and the effects of each durative action. `Ledger` has the same in Python.
DURATIVES = {
    "go": ("go(p: place) is motion", "on start { at := none }; on success { at := p }"),
    "take": ("take(a: side)", "on success { full(a) := true }"),
    "put": ("put(a: side)", "on success { full(a) := false }"),
    "press": ("press(a: side)", "on success { door_open := true }"),
    "light": ("light", "on success { lit := true }"),
    "wipe": ("wipe(n: int)", ""),
    "drive": ("drive(n: int) is motion", ""),
    **{name: (f"{name}(n: int)", "") for name in WORK[1:]},
    "mount": ("mount", "on success { mounted := true }"),
    "unmount": ("unmount", "on success { mounted := false }"),
    "calibrate": ("calibrate", ""),
    "scan": ("scan", ""),
    "heat": ("heat", "on success { warm := true }"),
    "cool": ("cool", "on success { warm := false }"),
    "dock": ("dock", "on success { power := 1.0 }"),
}


@dataclass
class Durative:
    seconds: float
    requires: list
    # None stands for everything.
    uses: list | None
    stoppable: bool
    deadline: float | None = None


class Happening(NamedTuple):
    time: float
    what: str
    arguments: tuple = ()
    # If set, it comes so many steps after the next end of an action or timer, and not at rest.
    steps: int | None = None


class Reflex(NamedTuple):
    """Happenings that are timed from a cue, to hit moments that chance would seldom find."""

    # The origin of an action that starts, the kind of block that is entered, or "several".
    cue: str
    happenings: list


@dataclass
class Scenario:
    seed: int
    duratives: dict = field(default_factory=dict)
    resources: bool = False
    dock_moves: bool = False
    # With it, each job that is asked for needs the one tool from its start to its end.
    handover: bool = False
    patience: float | None = None
    promises: list = field(default_factory=list)
    constraints: list = field(default_factory=list)
    # (heading, name of the job that it adds)
    triggers: list = field(default_factory=list)
    jobs: dict = field(default_factory=dict)
    # The names of the jobs that a script may add.
    requests: list = field(default_factory=list)
    script: list = field(default_factory=list)
    reflexes: list = field(default_factory=list)
    failure_rate: float = 0.0
    slow_cancels: bool = False
    slow_thinking: bool = False

    def text(self):
        lines = [VOCABULARY, *map(self._durative, self.duratives)]
        lines += ["resource base, voice, arm(a: side)"] * bool(self.resources)
        lines += [f"patience {self.patience} s"] * bool(self.patience)
        lines += [*self.promises, *self.constraints]
        lines += [f"{head} {{ adds {self.jobs[job].addition()} }}" for head, job in self.triggers]
        lines += ["handover automatic"] * bool(self.handover)
        return "\n".join([*lines, *map(self._job, self.jobs.values())])

    def _job(self, job):
        if not (self.handover and job.name in self.requests[::2]):
            return job.text()
        body = job.text().replace(f"proc {job.name} ", f"proc {job.name}_body ", 1)
        return f"{body}\nproc {job.name} {{ mount; {job.name}_body; unmount }}"

    def _durative(self, name):
        action, (heading, effects) = self.duratives[name], DURATIVES[name]
        maintenance = name in MAINTENANCE
        if name == "dock" and self.dock_moves:
            effects = "changes at; on success { power := 1.0; at := hall }"
        clauses = [
            f"takes {action.seconds} s",
            action.requires and "requires " + " and ".join(action.requires),
            self.resources and action.uses and "uses " + ", ".join(action.uses),
            maintenance and action.stoppable and "preemptive",
            not maintenance and not action.stoppable and "uninterruptible",
            action.deadline and f"deadline {action.deadline} s",
            effects,
        ]
        body = "; ".join(filter(None, clauses))
        return f"{'maintenance ' * maintenance}durative {heading} {{ {body} }}"


load = lru_cache(maxsize=2)(parse_domain)


def generate(seed, without=()):
    """`without` names kinds of statement, or: resources, time, parameters, changes, handover.

    `operator` leaves out the operator's commands.
    """
    scenario = deepcopy(_domain(seed // SCRIPTS_PER_DOMAIN, tuple(without)))
    random = Random(f"script {seed}")
    scenario.seed = seed
    scenario.failure_rate = random.choice((0, 0, 0.05, 0.2))
    scenario.slow_cancels = random.random() < 0.5
    scenario.slow_thinking = random.random() < 0.5
    script = _additions(random, scenario)
    script += _disturbances(random, scenario, script)
    scenario.reflexes = _reflexes(random, scenario)
    if random.random() < 0.4 and "operator" not in without:
        script += _steering(random)
        cue, command = random.choice(("postpone", "keep", "maintenance")), _command(random, 0.5)
        scenario.reflexes.insert(0, Reflex(cue, command))
    scenario.script = sorted(script, key=lambda happening: happening.time)
    return scenario


@lru_cache(maxsize=1)
def _domain(seed, without):
    random = Random(seed)
    scenario = Scenario(seed, _duratives(random))
    scenario.resources = random.random() < 0.55 and "resources" not in without
    scenario.dock_moves = random.random() < 0.6 and "changes" not in without
    scenario.patience = None if "time" in without else random.choice((15, 40))
    scenario.promises = _promises(random, without)
    writer = ProgramWriter(random, without)
    scenario.jobs = writer.jobs
    scenario.requests = [writer.job(depth).name for depth in (3, 3, 2, 2, 2, 1, 1, 0)]
    scenario.triggers = _triggers(random, writer, without)
    scenario.constraints = [_constraint(random) for _ in range(random.choice((0, 1, 2, 2, 3, 4)))]
    if random.random() < 0.2:
        # One action gets the same demand twice: for itself, and for its kind.
        demand = f"{random.choice(RELATIONS)} {random.choice(('scan', 'calibrate'))}"
        scenario.constraints[:0] = [f"constraint {each} {demand}" for each in ("motion", "go(_)")]
    scenario.handover = random.random() < 0.25 and "handover" not in without
    while scenario.constraints and not _loads(scenario):
        scenario.constraints.pop()
    return scenario


def _loads(scenario):
    try:
        load(scenario.text())
    except GologError:
        return False
    return True


def _duratives(random):
    def sometimes(condition, chance=0.5):
        return [condition] * (random.random() < chance)

    def anything():
        return random.sample(RESOURCES, random.choice((1, 1, 1, 2)))

    charged = sometimes("battery > 0.1", 0.8)
    needs = {
        "go": (["not running(go(_))", *charged], ["base"]),
        "take": (["not full(a)", "stocked", *sometimes("at != none")], ["arm(a)"]),
        "put": (["full(a)", *sometimes("at != none")], ["arm(a)"]),
        "press": (["not full(a)", "at = door", *charged], ["arm(a)"]),
        "light": (["not lit"], ["voice"]),
        "wipe": ([], anything()),
        **{name: (charged + sometimes("clear", 0.2), anything()) for name in WORK},
        "calibrate": (sometimes("warm", 0.2) + sometimes("power > 0.01"), anything()),
        "scan": ([], anything()),
        "heat": (sometimes("not estop", 0.3), anything()),
        "cool": ([], anything()),
        "dock": ([], ["base"]),
    }
    duratives = {}
    for name, (requires, resources) in needs.items():
        maintenance = name in MAINTENANCE
        stoppable = random.random() < (0.4 if maintenance and name != "scan" else 0.9)
        seconds = random.choice((2, 4, 7, 12) if name in (*WORK, "go") else (1, 2, 5))
        deadline = random.choice((3, 20)) if maintenance and random.random() < 0.15 else None
        uses = resources if random.random() < 0.93 else None
        duratives[name] = Durative(seconds, requires, uses, stoppable, deadline)
    duratives["mount"] = Durative(1, ["not mounted"], None, True)
    duratives["unmount"] = Durative(2, ["mounted"], None, True)
    return duratives


def _promises(random, without):
    def clauses():
        return f"order {random.randrange(3)}; " + "cost_aware; " * (random.random() < 0.25)

    def hand(heading, a, spot):
        keeps = [f"keep {{ take({a}) }}", f"keep {{ take({a}); wipe(0) }}", f"restore full({a})"]
        ways = [f"postpone {{ put({a}) }}; {keep}" for keep in keeps]
        ways.append(f"postpone {{ go(hall); put({a}) }}; keep {{ go(hall); take({a}) }}")
        returning = (
            f"remembers {spot}: place; postpone {{ if at = none {{ go(hall) }}; {spot} := at; "
            f"put({a}) }}; keep {{ go({spot}); take({a}) }}"
        )
        ways += 2 * [returning]
        return (
            f"promise {heading} {{ {clauses()}"
            f"asserted by take({a}).success, press({a}).start, handed({a}); "
            f"retracted by put({a}).success, press({a}).end, dropped({a}); {random.choice(ways)} }}"
        )

    lamp = (
        f"promise lamp {{ {clauses()}asserted by light.success, lamp_booked; retracted by dim; "
        "postpone { if lit { dim } }; keep { light } }"
    )
    if random.random() < 0.6 and "parameters" not in without:
        return [lamp, hand("hand(a: side)", "a", "spot")]
    return [lamp, *(hand(f"hand_{side}", side, f"spot_{side}") for side in SIDES)]


def _constraint(random):
    subjects = ("motion", "motion", "go(_)", "take(_)", "put(_)", *(f"{w}(_)" for w in WORK))
    subject, demand = random.choice(subjects), random.choice(USUAL_CONSTRAINTS)
    if random.random() < 0.4:
        other = random.choice(("scan", "scan", "calibrate", "log_wear", "warm", "dock"))
        demand = f"{random.choice(RELATIONS)} {other}"
        subject = random.choice((subject,) * 8 + ("full(right)", "dim"))
    return f"constraint {subject} {demand}"


def _moment(random, latest):
    # Whole seconds coincide with the ends of actions and timers, and the others do not.
    return random.randrange(latest) + random.choice((0, 0.25, 0.5))


def _haste(random):
    return random.randrange(5) if random.random() < 0.2 else None


def _triggers(random, writer, without):
    triggers = [(f"event order{n}", writer.job(1, may_have_deadline=True).name) for n in range(2)]
    for heading in ("every 45 s", "whenever ready", "whenever idle and at != hall"):
        if random.random() < 0.2 and "time" not in without:
            job = writer.job(random.randrange(2), may_have_deadline=True)
            if "idle" in heading:
                # A job that is over at once would raise its own trigger again, without end.
                job.body.insert(0, writer.pause())
            triggers.append((heading, job.name))
    return triggers


def _additions(random, scenario):
    script, time, priority = [], 0, 0
    for job in random.sample(scenario.requests, random.randint(2, 5)):
        script.append(Happening(time, "add", (job, priority), _haste(random) if time else None))
        time += _moment(random, 14)
        priority += random.choice((-2, 0, 1, 2, 2))
    orders = random.choices(("order0", "order1"), k=random.randrange(3))
    return script + [Happening(_moment(random, 50), "event", (e,), _haste(random)) for e in orders]


def _reflexes(random, scenario):
    def after(delay, what, *arguments):
        return [Happening(delay, what, arguments)]

    pause = after(0.5, "pause") + after(random.choice((0.5, 4)), "resume")
    rival = after(0.5, "add", random.choice(scenario.requests), 10)
    alarms, failure = after(0.5, "alarms"), after(0.5, "fail", random.randrange(6))
    ending = after(0.5, random.choice(("kill", "remove", "kill_all")), random.randrange(6))
    shortage = after(0, "sense", "stocked", (), False)
    answers = {
        "several": (pause, rival),
        "maintenance": (alarms, alarms, alarms, pause, rival, failure),
        "recovery": (alarms, alarms, pause, rival),
        "keep": (alarms, alarms, pause, rival, ending, failure),
        "postpone": (ending, ending, pause, rival, shortage, failure),
        "try": (failure,),
        "within": (rival, rival, pause, after(0, "sense", "estop", (), True)),
        "uninterrupted": (rival,),
    }
    cues = [cue for cue in answers if random.random() < 0.5] + ["several"]
    return [Reflex(cue, random.choice(answers[cue])) for cue in cues]


def _command(random, time):
    task, haste = random.randrange(6), _haste(random)
    what = random.choice(("suspend", "suspend", "restart", "restart", "priority"))
    command = [Happening(time, what, (task, random.randint(-3, 12)), haste)]
    later = Happening(time + random.choice((0, 0.5, 3, 10, 19)), "continue")
    return command + [later] * (what == "suspend" and random.random() < 0.85)


def _steering(random):
    script = [
        each for _ in range(random.randint(1, 4)) for each in _command(random, _moment(random, 35))
    ]
    belief = random.choice(("ready", "stocked", "clear")), random.random() < 0.7
    return [*script, Happening(_moment(random, 50), "believe", belief, _haste(random))]


def _disturbances(random, scenario, additions):
    jobs = [scenario.jobs[each.arguments[0]] for each in additions if each.what == "add"]
    statements = [each for job in jobs for each, _ in walk(job.body)]
    guards = [each.number for each in statements if each.kind == "guarded"]
    script = []

    def happens(what, *arguments, time=None):
        time = _moment(random, 60) if time is None else time
        script.append(Happening(time, what, arguments, _haste(random)))
        return time + random.choice((0, 0.5, 3, 10, 19))

    def spell(fluent, value, ends=0.7):
        later = happens("sense", fluent, (), value, time=_moment(random, 35))
        if random.random() < ends:
            happens("sense", fluent, (), not value, time=later)

    for guard in guards[:4] * 4:
        happens("sense", "alarm", (guard,), True)
    if any(each.kind == "uninterrupted" for each in statements):
        happens("event", "lamp_booked", time=_moment(random, 25))
    if any("estop" in each for each in scenario.constraints):
        spell("estop", True, ends=0.5)
    if any("power" in each for each in scenario.constraints):
        happens("sense", "power", (), 0.2, time=_moment(random, 20))
    if random.random() < 0.9:
        spell("ready", True, ends=0.3)
    for _ in range(random.randint(0, 7)):
        match random.randrange(13):
            case 0 | 1 | 2:
                happens("resume", time=happens("pause"))
            case 3:
                happens("remove", random.randrange(6))
            case 4:
                happens("kill", random.randrange(6))
            case 5:
                spell(random.choice(("stocked", "stocked", "clear")), False)
            case 6 | 12:
                event = random.choice(("handed", "handed", "dropped"))
                happens("event", event, random.choice(SIDES), time=_moment(random, 30))
            case 7:
                happens("event", "pushed", random.choice(PLACES))
            case 8:
                happens("event", random.choice(("door_shut", "lamp_booked")))
            case 9:
                happens("sense", "warm", (), False)
            case 10:
                happens("fail", random.randrange(6))
            case 11:
                happens(random.choice(("kill_all", "fail")), random.randrange(6))
    return [*script, Happening(SCRIPT_SECONDS, "resume")]
