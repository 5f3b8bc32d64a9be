"""Which parts of a domain can make a difference to a proof. When in doubt, a part does."""

from collections import Counter
from collections.abc import Iterator

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.names import IDLE, NOW, Names
from golog_executive.language.parser import parse_formula, parse_program
from golog_executive.language.source import Source
from golog_executive.language.types import ANY, BOOL, INT, REAL, Type, just
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

_TOTAL_FUNCTIONS = {"abs", "min", "max", "hypot", "floor", "ceil", "round", "running", IDLE, NOW}
_PLAIN = (
    *(s.Binary, s.Unary, s.Member, s.Conditional, s.Selection, s.Variable),
    *(s.TypeName, s.Enumeration, s.Range, s.OrNone, d.Define),
)


def relevant_trees(domain: GologDomain, claim: Claim) -> list[s.Syntax]:
    """The declarations and the claim's texts, without what only feeds numbers that nothing reads.

    So a map's coordinates do not count if they only go into `takes`, and time is ignored.
    Call it inside a request of the checker.
    """
    checker, names = domain.checker, domain.checker.names
    trees = _programs(domain, claim)
    trees += [checker.formula(parse_formula(Source("", p.text)), BOOL) for p in claim.properties]
    # Plans depend on which states are equal, and on times.
    if any(map(_plans, s.walk(*trees))):
        return trees
    weighs_costs = any(each.cost_aware for each in domain.promises.by_name.values())
    keeps_times = bool(claim.is_timed or weighs_costs or domain.rules.all)
    varied = {each.entries.name for group in claim.surprises for each in group.listed}
    varied |= {feed.entries.name for feed in claim.robot.feeds} if claim.robot else set()
    unread = {id(each): each for tree in trees for each in _tallies(tree, names)}

    def emptied(tree: s.Syntax) -> s.Syntax:
        is_takes = isinstance(tree, d.Timing) and tree.keyword == "takes"
        is_idle = id(tree) in unread or (is_takes and not keeps_times)
        return s.Literal(tree.where, True) if is_idle else tree

    while True:
        kept = [s.rewritten(t, emptied) for t in trees if not isinstance(t, d.Fluent | d.Define)]
        read = varied | s.names_in(*kept)
        while more := s.names_in(*(names.values.get(name) for name in read)) - read:
            read |= more
        needed = [number for number, each in unread.items() if each.target.name in read]
        if not needed:
            return [*kept, *(tree for name, tree in names.values.items() if name in read)]
        for number in needed:
            del unread[number]


def depends_on_now(domain: Domain, claim: Claim) -> bool:
    """Stamping a fluent that nothing reads does not count."""
    if not (domain.theory.reads_now and isinstance(domain, GologDomain)):
        return domain.theory.reads_now
    with domain.checker.request():
        return NOW in s.names_in(*relevant_trees(domain, claim))


def may_plan(domain: Domain, claim: Claim) -> bool:
    """Whether the executive may search, and so keep beliefs in its plans."""
    if domain.rules.all or not isinstance(domain, GologDomain):
        return True
    with domain.checker.request():
        return any(map(_plans, s.walk(*_programs(domain, claim))))


def _programs(domain: GologDomain, claim: Claim) -> list[s.Syntax]:
    """The declarations, and the texts of the claim's tasks."""
    texts = [text for task in claim.new_tasks for text in (task.program, task.fallback) if text]
    blocks = (domain.checker.program(parse_program(Source("", text))) for text in texts)
    return [*domain.checker.names.declarations, *(each for block in blocks for each in block)]


def _plans(tree: s.Syntax) -> bool:
    restores = isinstance(tree, d.Clause) and tree.keyword == "restore"
    return restores or isinstance(tree, s.Search | s.Monitored | s.Achieve | d.Handover)


def _tallies(tree: s.Syntax, names: Names) -> Iterator[s.Assign]:
    """Assignments to a plain number that cannot go wrong, nor contradict another effect."""
    assignments = [each for each in s.walk(tree) if isinstance(each, s.Assign)]
    times = Counter(each.target.name for each in assignments)
    repeated = {id(e) for loop in s.walk(tree) if isinstance(loop, s.For) for e in s.walk(loop)}
    variables = {each.name for each in s.walk(tree) if isinstance(each, s.Variable)}
    for each in assignments:
        name = each.target.name
        if times[name] > 1 or id(each) in repeated or name in variables or each.target.arguments:
            continue
        type_ = names.stored(name).type
        fits = type_ is REAL or (type_ is INT and not may_be_fractional(each.value, names, tree))
        if fits and cannot_fail(each.value, names, tree):
            yield each


def _parts(tree: s.Syntax, names: Names) -> list[s.Syntax]:
    """Its nodes, and those of the definitions that it uses."""
    used = (names.values.get(name) for name in names.reachable(tree))
    return [*s.walk(tree, *(each for each in used if isinstance(each, d.Define)))]


def may_be_fractional(tree: s.Syntax, names: Names, around: s.Syntax) -> bool:
    parts = _parts(tree, names)
    variables = [each for each in (*s.walk(around), *parts) if isinstance(each, s.Variable)]
    for part in parts:
        match part:
            case s.Literal(_, float()) | s.Binary(_, _, "/") | s.Field() | s.Index():
                return True
            case s.Reference(_, name) if isinstance(names.values.get(name), d.Fluent):
                if "real" in names.stored(name).type.kinds:
                    return True
            case s.Reference(_, name) if name not in {*names.values, "min", "max", "abs"}:
                if any("real" in each.kinds for each in _types_of(part, variables, names)):
                    return True
    return False


def cannot_fail(tree: s.Syntax, names: Names, around: s.Syntax) -> bool:
    """Whether the formula has a value in every state. `around` declares its free variables."""
    parts = _parts(tree, names)
    variables = [each for each in (*s.walk(around), *parts) if isinstance(each, s.Variable)]
    compared = {
        id(side)
        for part in parts
        if isinstance(part, s.Binary) and part.operator in ("=", "!=")
        for side in (part.left, part.right)
    }
    return all(_is_total(part, id(part) in compared, variables, names) for part in parts)


def _is_total(
    part: s.Syntax, only_compared: bool, variables: list[s.Variable], names: Names
) -> bool:
    match part:
        case s.Literal(_, value):
            return value is not None or only_compared
        case s.Binary(_, left, "*" | "/" | "div" | "mod" as operator, right):
            factors = (left, right) if operator == "*" else (right,)
            return any(isinstance(each, s.Literal) and each.value for each in factors)
        case s.Quantified(_, operator):
            return operator not in ("min", "max")
        case s.Reference(_, name, arguments) if isinstance(names.values.get(name), d.Fluent):
            stored = names.stored(name)
            pairs = zip(arguments, stored.parameters, strict=False)
            is_listed = stored.has_default or all(
                _is_within(_types_of(each, variables, names), wanted) for each, wanted in pairs
            )
            return is_listed and (only_compared or not _is_mixed(stored.type))
        case s.Reference(_, name, arguments):
            is_known = name in names.values or name in names.invocables or name in _TOTAL_FUNCTIONS
            is_known = is_known and all(each.name != name for each in variables)
            is_mixed = any(map(_is_mixed, _types_of(part, variables, names)))
            return is_known or (not arguments and (only_compared or not is_mixed))
    return isinstance(part, _PLAIN)


def _types_of(tree: s.Expression, variables: list[s.Variable], names: Names) -> list[Type]:
    """Those of all the variables of that name. Of anything else but a symbol, nothing is known."""
    name = tree.name if isinstance(tree, s.Reference) and not tree.arguments else ""
    written = [each.type for each in variables if each.name == name]
    if not written:
        return [just(name) if name in names.symbols or s.is_wildcard(tree) else ANY]
    return [names.fixed_type(each) if isinstance(each, s.TypeName) else ANY for each in written]


def _is_within(types: list[Type], wanted: Type) -> bool:
    return all(each.finite and all(value in wanted for value in each.listed) for each in types)


def _is_mixed(type_: Type) -> bool:
    """Whether arithmetic works on some of its values and not on others."""
    return bool(type_.kinds & REAL.kinds) and not type_.kinds <= REAL.kinds
