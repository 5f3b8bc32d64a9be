"""Random domains that are small enough to explore in full, each with a claim."""

from random import Random

from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.verifier.claims import Feed, Property, Robot, claim_of
from golog_executive.runtime.verifier.exploration import Exploration
from golog_executive.situation.state import RUNNING, Pattern

VOCABULARY = """
type place = {{dock, ash, birch, cedar}}
type shelf = {{ash, birch, cedar}}
given far(p: place) = {{ dock: 1, ash: 2, birch: 3, cedar: 5 }}
fluent at: place or none = dock
fluent metres = 0
fluent holding = false
fluent lit = false
fluent found = false
fluent clear = true
fluent target: shelf or none = none
fluent dirty(s: shelf) = {dirty}
fluent stock(s: shelf) = 1
fluent visits: list of shelf = []
durative go(p: place) {{
  {base}; takes {takes}
  on start {{ at := none }}; on success {{ at := p; metres := far(p) }}
}}
durative take {{
  {arm}; {manner}; requires not holding; takes 1 s .. 3 s; on success {{ holding := true }}
}}
durative put {{ {arm}; requires holding; takes 2 s; on success {{ holding := false }} }}
durative wipe(s: shelf) {{
  {arm}; takes 2 s .. 4 s; on success {{ dirty(s) := false }}; on {phase} {{ lit := false }}
}}
durative talk {{ {voice}; takes 1 s .. 6 s }}
durative look {{ {voice}; takes 1 s; senses {senses} }}
action light {{ lit := true }}
action dim {{ lit := false }}
event order(s: shelf) {{ {ordered}; adds serve(s) priority {priority} }}
event spill(s: shelf) {{ requires not dirty(s); dirty(s) := true }}
event knock {{ lit := false; adds answer priority 9 {deadline} }}
"""

PROMISE = """promise hand {{
  asserted by take.success; retracted by put.success; remembers spot: place; {cost}
  postpone {{ if holding {{ spot := if at = none then dock else at; put }} }}
  {keep}
}}"""

EXTRAS = (
    "whenever not clear { adds answer priority 3 }",
    "every 150 s { adds answer }",
    "maintenance durative warm { takes 1 s .. 2 s }\nconstraint take after warm",
    "maintenance durative scan { preemptive }\nconstraint go(_) equals scan",
    "handover automatic",
)
# `$` is the shelf that the procedure is about.
STEPS = (
    "go($)", "go($)", "go(dock)", "wipe($)", "talk", "light", "dim", "wait 2 s", "sleep 3 s",
    "look; if found { light } else { talk }", "if dirty($) { wipe($) }", "if not clear { dim }",
    "if not holding { take }; go(dock); if holding { put }", "take; talk; put",
    "if target != none { go(target) }", "start talk; wipe($); await talk",
    "start talk; cancel talk", "add answer priority 1",
    "if len(visits) < 2 { visits := visits + [$] }",
    "var n = 0; while n < 2 { talk; n := n + 1 }", "for v in visits { wipe(v) }",
    "if exists o: shelf where dirty(o) { light }", "if stock($) > 0 { stock($) := stock($) - 1 }",
    "if (sum o: shelf of stock(o)) > 3 { dim }", "try { within 4 s { wait } } catch { dim }",
)  # fmt: skip
# Each of these tells shelves apart, in another way.
UNEVEN_STEPS = (
    "go(birch)", "if $ = cedar { dim }", "pick o: shelf where o != $ { go(o) }",
    "for o: shelf where dirty(o) { wipe(o) }", "if far($) > 2 { light }", "if metres > 4 { talk }",
    "pick o: shelf minimizing far(o) { go(o) }", "if $ in {ash, cedar} { light }",
    'if starts_with(text($), "b") { light }', "achieve lit and at != dock",
    'try { go($) } catch why { if len(why) > 14 { light } }',
    "visits := [o for o: shelf where dirty(o)]; if len(visits) > 0 { go(visits[0]) }",
    "monitored goal not dirty($) { wipe($) }",
)  # fmt: skip
BLOCKS = (
    "reexec {{ {0} }}", "uninterrupted {{ {0} }}", "try {{ {0} }} catch {{ {1} }}",
    "try {{ within 5 s {{ {0} }} }} catch {{ {1} }}", "concurrent {{ {0} }} and {{ {1} }}",
    "retry 2 {{ {0} }}", "try {{ guarded by clear {{ {0} }} }} catch {{ {1} }}",
    "prioritized {{ whenever not clear and lit {{ dim }} }} then {{ {0} }}", "search {{ {0} }}",
)  # fmt: skip
DISTURBANCES = (
    "failures 1", "failures 1", "pauses 1", "removals 1", "kills 1", "crashes 1", "surprises 1",
    "surprises 1", "events 1 of knock", "events 1 of spill(_)",
)  # fmt: skip


def domain_text(seed, orders, uneven=0.0):
    random = Random(seed)
    choose = random.choice

    def step(shelf):
        return choose(UNEVEN_STEPS if random.random() < uneven else STEPS).replace("$", shelf)

    def body(shelf, length):
        parts = (
            choose(BLOCKS).format(step(shelf), step(shelf))
            if random.random() < 0.5
            else step(shelf)
            for _ in range(length)
        )
        return "; ".join(f"if true {{ {part} }}" if "var " in part else part for part in parts)

    shared = random.random() < 0.35
    vocabulary = VOCABULARY.format(
        **{name: f"uses {name}" * shared for name in ("base", "arm", "voice")},
        dirty=choose(("true", "false", "false", "{ birch }" if uneven else "true")),
        takes=choose(("far(p) s .. 6 s", "2 s .. 5 s")),
        manner=choose(("", "uninterruptible")),
        phase=choose(("cancel", "failure", "start")),
        senses=choose(("found", "found, target")),
        ordered=choose(("", "dirty(s) := true", "stock(s) := stock(s) + 1")),
        priority=choose(("5", "5", "0", "far(s)" if uneven else "5")),
        deadline=choose(("", "", "within 7 s", "within 7 s else dim_down")),
    )
    keep = choose(("keep { if spot != none { reexec { go(spot); take } } }", "keep { }"))
    lines = [
        vocabulary,
        "resource base, arm, voice" * shared,
        PROMISE.format(keep=keep, cost=choose(("", "", "cost_aware"))) * (random.random() < 0.7),
        choose(EXTRAS) * (random.random() < 0.4),
        f"proc serve(s: shelf) {{ {body('s', 1)} }}",
        f"proc errand(s: shelf) {{ {body('s', choose((1, 2)))} }}",
        f"proc answer {{ {choose(('light', 'talk; light', 'go(dock); light'))} }}",
        "proc dim_down { dim }",
        "proc main { errand(ash) }",
        f"verify {{ events {orders} of order(_); ticks 1",
        *{kind.split()[0]: kind for kind in random.sample(DISTURBANCES, 3 - orders)}.values(),
        "}",
    ]
    return "\n".join(lines)


def claim_for(domain, seed):
    claim, random = claim_of(domain), Random(f"claim {seed}")
    lasting = {name for name, each in domain.theory.actions.items() if each.kind == "durative"}
    bound = lasting | {"light"} if random.random() < 0.5 else lasting
    claim.robot = Robot(frozenset(bound), frozenset({"talk"}), (Feed(Pattern("clear")),))
    return claim


def picture(theory, state):
    """All that a property could ask about."""
    return frozenset(theory.beliefs(state)), frozenset(state[RUNNING])


def reachable(text, seed, limit, change=lambda claim: None, **reductions):
    """The verdict, and the pictures at which an invariant and a goal were tested."""
    domain = parse_domain(text)
    claim, seen = claim_for(domain, seed), {"invariant": set(), "goal": set()}
    claim.may_fail = claim.may_wait = True

    def noting(kind):
        def holds(_, state):
            if type(state) is tuple:
                seen[kind].add(picture(domain.theory, state))
            return True

        return Property(kind, "true", holds)

    claim.properties = [*map(noting, seen)]
    change(claim)
    return Exploration(domain, claim, **reductions).run(limit), seen["invariant"], seen["goal"]
