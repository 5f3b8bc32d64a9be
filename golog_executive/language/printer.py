"""Writes a syntax tree as text that parses back to the same tree."""

from collections.abc import Iterable, Mapping

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.plain_entries import entries_of
from golog_executive.language.values import Text, show_briefly, show_value

_OPEN_ENDED, _NOT, _COMPARISON, _SUM, _SIGN, _ATOM = 0, 4, 5, 6, 8, 9
_PRECEDENCE = {
    "implies": 1,
    "or": 2,
    "and": 3,
    "+": _SUM,
    "-": _SUM,
    **dict.fromkeys(("=", "!=", "<", "<=", ">", ">="), _COMPARISON),
    **dict.fromkeys(("*", "/", "div", "mod"), 7),
}
_BRANCH_JOINERS = {"either": " or ", "concurrent": " and ", "prioritized": " then "}


def print_lines(trees: Iterable[s.Syntax]) -> str:
    """A file or a program."""
    return "\n".join(map(_line, trees))


def print_expression(tree: s.Expression, variables: Mapping[str, object] | None = None) -> str:
    """With `variables`, their values stand in their places."""
    return _Expressions(variables or {}).at(_OPEN_ENDED, tree)


def print_selection(tree: s.Selection, variables: Mapping[str, object] | None = None) -> str:
    return _Expressions(variables or {}).selection(tree)


def print_type(tree: s.TypeSyntax) -> str:
    return _Expressions({}).type(tree)


class _Expressions:
    def __init__(self, variables: Mapping[str, object]) -> None:
        self._variables = variables

    def at(self, level: int, tree: s.Expression) -> str:
        text, precedence = self._bare(tree)
        return text if precedence >= level else f"({text})"

    def _bare(self, tree: s.Expression) -> tuple[str, int]:
        match tree:
            case s.Literal(_, value):
                return show_value(value), _ATOM
            case s.Reference(_, name, ()):
                return show_briefly(
                    self._variables[name]
                ) if name in self._variables else name, _ATOM
            case s.Reference(_, name, arguments):
                return f"{name}({self._commas(arguments)})", _ATOM
            case s.Unary(_, "not", operand):
                return f"not {self.at(_NOT, operand)}", _NOT
            case s.Unary(_, _, operand):
                return f"-{self.at(_SIGN, operand)}", _SIGN
            case s.Binary(_, left, operator, right):
                level = _PRECEDENCE[operator]
                to_right = operator == "implies"
                first = self.at(level + (to_right or level == _COMPARISON), left)
                return f"{first} {operator} {self.at(level + (not to_right), right)}", level
            case s.Member(_, value, type_):
                return f"{self.at(_SUM, value)} in {self.type(type_)}", _COMPARISON
            case s.Conditional(_, condition, then, otherwise):
                parts = (self.at(1, part) for part in (condition, then, otherwise))
                return "if {} then {} else {}".format(*parts), _OPEN_ENDED
            case s.Quantified(_, operator, selection, body):
                text = f"{operator} {self.selection(selection)}"
                if body is not None:
                    joiner = "holds" if operator == "forall" else "of"
                    text += f" {joiner} {self._inside(selection).at(0, body)}"
                return text, _OPEN_ENDED
        return self._data(tree), _ATOM

    def _data(self, tree: s.Expression) -> str:
        match tree:
            case s.ListLiteral(_, items):
                return f"[{self._commas(items)}]"
            case s.Comprehension(_, item, selection, key):
                inside = self._inside(selection)
                order = f" sorted by {inside.at(0, key)}" if key else ""
                return f"[{inside.at(1, item)} for {self.selection(selection)}{order}]"
            case s.Field(_, owner, field):
                return f"{self.at(_ATOM, owner)}.{field}"
            case s.Index(_, owner, index):
                return f"{self.at(_ATOM, owner)}[{self.at(0, index)}]"
            case s.Slice(_, owner, first, end):
                ends = (self.at(1, each) if each else "" for each in (first, end))
                return f"{self.at(_ATOM, owner)}[{':'.join(ends)}]"
            case s.Named(_, field, value):
                return f"{field}: {self.at(0, value)}"
            case s.Method(_, owner, method, arguments):
                return f"{self.at(_ATOM, owner)}.{method}({self._commas(arguments)})"
        raise TypeError(tree)

    def _commas(self, trees: tuple[s.Expression, ...]) -> str:
        return ", ".join(self.at(0, each) for each in trees)

    def _inside(self, selection: s.Selection) -> "_Expressions":
        hidden = {variable.name for variable in selection.variables}
        return _Expressions({k: v for k, v in self._variables.items() if k not in hidden})

    def selection(self, tree: s.Selection) -> str:
        variables = ", ".join(map(self.variable, tree.variables))
        if tree.condition is None:
            return variables
        condition = self._inside(tree).at(1, tree.condition)
        return f"{variables} where {condition}" if variables else condition

    def variable(self, tree: s.Variable) -> str:
        joiner = " in " if tree.says_in else ": "
        return f"{tree.name}{joiner}{self.type(tree.type)}" if tree.type else tree.name

    def type(self, tree: s.TypeSyntax) -> str:
        match tree:
            case s.TypeName(_, name):
                return name
            case s.Enumeration(_, members):
                return "{" + ", ".join(self.at(_SUM, member) for member in members) + "}"
            case s.Range(_, low, high):
                return f"{self.at(_SUM, low)}..{self.at(_SUM, high)}"
            case s.OrNone(_, inner):
                return f"{self.type(inner)} or none"
            case s.ListOf(_, element):
                return f"list of {self.type(element)}"
            case s.RecordType(_, fields):
                return f"record {{ {', '.join(map(self.variable, fields))} }}"
            case s.ItemsOf(_, items):
                return self.at(_SUM, items)
        raise TypeError(tree)


_PLAIN = _Expressions({})


def _line(tree: s.Syntax) -> str:
    return _statement(tree) if isinstance(tree, s.Statement) else _declaration(tree)


def _block(trees: Iterable[s.Syntax]) -> str:
    text = print_lines(trees)
    return "{\n  " + text.replace("\n", "\n  ") + "\n}" if text else "{}"


def _after(prefix: str, tree: s.Expression | None) -> str:
    return "" if tree is None else f"{prefix}{print_expression(tree)}"


def _duration(tree: s.Duration) -> str:
    return f"{_PLAIN.at(_SUM, tree.amount)} {tree.unit}"


def _statement(tree: s.Statement) -> str:
    match tree:
        case s.Invoke(_, verb, call):
            return _after(f"{verb} " if verb else "", call)
        case s.Assign(_, target, value):
            return print_expression(target) + _after(" := ", value)
        case s.Test(_, condition):
            return _after("test ", condition)
        case s.If(_, condition, then, otherwise):
            text = f"if {print_expression(condition)} {_block(then)}"
            if otherwise is None:
                return text
            chained = len(otherwise) == 1 and isinstance(otherwise[0], s.If)
            return f"{text} else {_line(otherwise[0]) if chained else _block(otherwise)}"
        case s.While(_, condition, body):
            return f"while {print_expression(condition)} {_block(body)}"
        case s.For(_, selection, body):
            return f"for {print_selection(selection)} {_block(body)}"
        case s.Pick(_, selection, cost, body):
            return f"pick {print_selection(selection)}{_after(' minimizing ', cost)} {_block(body)}"
        case s.Whenever(_, selection, body):
            return f"whenever {print_selection(selection)} {_block(body)}"
        case s.Branches(_, keyword, branches):
            return f"{keyword} {_BRANCH_JOINERS[keyword].join(map(_block, branches))}"
        case s.Enclosed(_, keyword, body):
            return f"{keyword} {_block(body)}"
        case s.Search(_, cost, body):
            return f"search{_after(' minimizing ', cost)} {_block(body)}"
        case s.Try(_, body, cause, handler):
            return f"try {_block(body)} catch {cause.name + ' ' if cause else ''}{_block(handler)}"
        case s.Fail(_, reason):
            return _after("fail ", reason)
        case s.Wait(_, duration):
            return f"wait {_duration(duration)}" if duration else "wait"
        case s.Sleep(_, duration):
            return f"sleep {_duration(duration)}"
        case s.SleepUntil(_, condition):
            return _after("sleep until ", condition)
        case s.Add(_, task):
            return f"add {_new_task(task)}"
        case s.Declare(_, keyword, variable, value):
            return f"{keyword} {_PLAIN.variable(variable)}{_after(' = ', value)}"
        case s.Exit(_, keyword, value):
            return keyword + _after(" ", value)
        case s.Retry(_, tries, pause, body):
            between = f" pause {_duration(pause)}" if pause else ""
            return f"retry {_PLAIN.at(_SUM, tries)}{between} {_block(body)}"
        case s.Guarded(_, condition, body):
            return f"guarded by {print_expression(condition)} {_block(body)}"
        case s.Achieve(_, goal):
            return _after("achieve ", goal)
        case s.Within(_, limit, body):
            return f"within {_duration(limit)} {_block(body)}"
        case s.Monitored(_, mode, goal, body):
            return f"monitored {mode + ' ' if mode else ''}{_after('goal ', goal)} {_block(body)}"
    raise TypeError(tree)


def _new_task(tree: s.NewTask) -> str:
    text = print_expression(tree.call) + _after(" priority ", tree.priority)
    if deadline := tree.deadline:
        text += f" within {_duration(deadline.duration)}{_after(' else ', deadline.fallback)}"
    return text


def print_trigger(tree: d.Every | d.Daily | d.Watch) -> str:
    """Without its block."""
    if isinstance(tree, d.Every):
        return f"every {_duration(tree.period)}"
    if isinstance(tree, d.Daily):
        return _after("every day at ", tree.time)
    return f"whenever {print_selection(tree.selection)}"


def _head(tree: d.Parameterised) -> str:
    text = tree.name
    if tree.parameters:
        text += f"({', '.join(map(_PLAIN.variable, tree.parameters))})"
    if isinstance(tree, d.Fluent | d.Define | d.Procedure) and tree.type:
        text += f": {print_type(tree.type)}"
    if isinstance(tree, d.Fluent | d.Action):
        text = f"{'maintenance ' * tree.maintenance}{tree.keyword} {text}"
    return text


def _commas(prefix: str, trees: tuple[s.Expression, ...]) -> str:
    return prefix + ", ".join(map(print_expression, trees)) if trees else ""


def _entry(entry: d.Entry) -> str:
    key = _PLAIN.at(_SUM, entry.key[0]) if len(entry.key) == 1 else _commas("(", entry.key) + ")"
    return key + ("" if entry.value is None else f": {_PLAIN.at(1, entry.value)}")


def _declaration(tree: s.Syntax) -> str:
    match tree:
        case d.Include(_, path):
            return f"include {show_value(Text(path))}"
        case d.TypeDeclaration(_, name, type_):
            return f"type {name} = {print_type(type_)}"
        case d.Fluent(initial=d.Entries(_, _, default) as table):
            listed = ", ".join(map(_entry, entries_of(table)))
            return f"{_head(tree)} = {{{listed}}}{_after(' else ', default)}"
        case d.Fluent(initial=s.Expression() | None as initial):
            return _head(tree) + _after(" = ", initial)
        case d.Define(body=value):
            return f"define {_head(tree)} = {print_expression(value)}"
        case d.Procedure(body=body):
            return f"proc {_head(tree)} {_block(body)}"
        case d.Action(parents=parents, clauses=clauses):
            return f"{_head(tree)}{_commas(' is ', parents)} {_block(clauses)}"
        case d.Promise(clauses=clauses):
            return f"promise {_head(tree)} {_block(clauses)}"
        case d.Resources(_, resources):
            return f"resource {', '.join(map(_head, resources))}"
        case d.Every() | d.Daily() | d.Watch():
            return f"{print_trigger(tree)} {_block(tree.clauses)}"
        case d.ActionKind(_, name, parents):
            return f"kind {name}{_commas(' is ', parents)}"
        case d.Constraint(_, subject, relation, other, limit, guard, request):
            text = f"constraint {_PLAIN.at(1, subject)} {relation} {_PLAIN.at(1, other)}"
            text += f" within {_PLAIN.at(_SUM, limit)} actions" if limit else ""
            text += f" when {_PLAIN.at(1, guard)}" if guard else ""
            return text + ("" if request is None else f" ask {show_value(Text(request))}")
        case d.Handover(_, exceptions):
            return f"handover automatic{_commas(' except ', exceptions)}"
        case d.Verify(_, clauses):
            return f"verify {_block(clauses)}"
    return _clause(tree)


def _clause(tree: s.Syntax) -> str:
    match tree:
        case d.Clause(_, keyword, value):
            return keyword + _after(" ", value)
        case d.Section(_, keyword, body):
            return f"{'' if keyword in ('postpone', 'keep') else 'on '}{keyword} {_block(body)}"
        case d.Senses(_, targets):
            return _commas("senses ", targets)
        case d.Timing(_, keyword, duration, longest):
            text = f"{keyword} {_duration(duration)}"
            return f"{text} .. {_duration(longest)}" if longest else text
        case d.Uses(_, resources):
            return _commas("uses ", resources)
        case d.Changes(_, fluents):
            return _commas("changes ", fluents)
        case d.Adds(_, task):
            return f"adds {_new_task(task)}"
        case d.Triggers(_, keyword, triggers):
            listed = (
                print_expression(each.call) + (f".{each.phase}" if each.phase else "")
                for each in triggers
            )
            return f"{keyword} by {', '.join(listed)}"
        case d.Disturbances(_, bound, events):
            return f"events {_PLAIN.at(1, bound)}{_commas(' of ', events)}"
        case d.Surprises(_, bound, readings):
            listed = (
                print_expression(each.fluent)
                + (f" in {print_type(each.values)}" if each.values else "")
                for each in readings
            )
            return f"surprises {_PLAIN.at(1, bound)}{' of ' * bool(readings)}{', '.join(listed)}"
        case d.Response(_, event, condition, limit):
            expected = f"expect {_PLAIN.at(1, condition)} within {_duration(limit)}"
            return f"after {print_expression(event)} {expected}"
    raise TypeError(tree)
