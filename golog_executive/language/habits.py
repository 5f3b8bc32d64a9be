"""What to write instead of a habit from Python, C or behaviour trees."""

from collections.abc import Iterable

from golog_executive.language import syntax as s
from golog_executive.language.source import did_you_mean

_TYPES = {
    **dict.fromkeys(("float", "double", "float32", "float64", "number"), "real"),
    **dict.fromkeys(("str", "text", "char"), "string"),
    **dict.fromkeys(("long", "integer", "int32", "int64", "uint8", "uint32", "size_t"), "int"),
    **dict.fromkeys(("posestamped", "pose2d", "point", "transform"), "pose"),
    "boolean": "bool",
}
_LISTS = ("list", "array", "vector", "tuple", "set", "sequence")
_MAPS = "a fluent with parameters is a map, as in `fluent stock(name: string) = 0`"

# By name, for what is used as a value.
VALUES = {
    **dict.fromkeys(("str", "string", "to_string", "format", "repr"), 'write `"n: " + text(n)`'),
    **dict.fromkeys(("length", "size", "strlen"), "write `len(xs)`"),
    **dict.fromkeys(("null", "nil", "nullptr", "NULL", "None"), "write `none`"),
    **dict.fromkeys(("sorted", "sort"), "write `[x for x in xs sorted by KEY]`"),
    **dict.fromkeys(("time", "clock"), "the time is `now`"),
    **dict.fromkeys(("dist", "norm"), "write `distance(p, q)`"),
    **dict.fromkeys(("startswith", "prefix"), "write `starts_with(s, prefix)`"),
    **dict.fromkeys(("enumerate", "zip"), "write `for i in 0..len(xs) - 1`"),
    "range": "write `0..n - 1`; both ends are included",
    "filter": "write `[x for x in xs where φ]`",
    "map": "write `[EXPRESSION for x in xs]`",
    "reversed": "write `[xs[i] for i in 0..len(xs) - 1 sorted by -i]`",
    "append": "write `xs + [x]`",
    "contains": "write `x in xs`",
    "any": "write `exists x in xs where φ`",
    "all": "write `forall x in xs holds φ`",
    "sum": "write `sum x in xs of x`",
    "count": "write `count x in xs where φ`",
    "int": "write `floor(x)` or `round(x)`",
    "float": "a whole number is a `real` already",
    "pow": "write `x * x` or `sqrt(x)`",
    "math": "functions and `pi` need no prefix",
    "dict": _MAPS,
    **dict.fromkeys(
        ("SUCCESS", "FAILURE", "RUNNING"),
        'a procedure succeeds by coming to its end, and fails by `fail "why"`',
    ),
    "blackboard": "tasks share fluents, and a call has its own `let` and `var`",
}

# The same, where a name without arguments is another habit.
_BARE_VALUES = {"map": 'a frame is a string, as in "map"'}

# By name, for what is used as a statement.
STATEMENTS = {
    **dict.fromkeys(("print", "printf", "log"), "declare an action such as `say(text: string)`"),
    **dict.fromkeys(("raise", "throw", "abort"), 'write `fail "why"`'),
    **dict.fromkeys(("sleep", "delay"), "a time has a unit, as in `sleep 5 s` or `wait 5 s`"),
    **dict.fromkeys(("pass", "noop", "skip"), "a block may be empty"),
    "assert": 'write `if not φ { fail "why" }`, or `test φ` to wait for it',
    "exit": "write `return`",
    "retry": "write `retry 3 { … }`",
}

# By the name after a dot.
MEMBERS = {
    **dict.fromkeys(("append", "push", "push_back", "add", "extend"), "write `xs := xs + [x]`"),
    **dict.fromkeys(("pop", "pop_front"), "read `xs[0]`, then write `xs := xs[1:]`"),
    **dict.fromkeys(("remove", "erase"), "write `xs := [y for y in xs where y != x]`"),
    **dict.fromkeys(("length", "size", "len", "count"), "write `len(xs)`"),
    **dict.fromkeys(("empty", "is_empty"), "write `xs = []`"),
    **dict.fromkeys(("first", "front"), "write `xs[0]`"),
    **dict.fromkeys(("last", "back"), "write `xs[len(xs) - 1]`"),
    **dict.fromkeys(("yaw", "theta", "angle", "orientation"), "write `p.heading`"),
    **dict.fromkeys(("position", "pose", "translation"), "write `p.x`, `p.y` and `p.z`"),
    **dict.fromkeys(("header", "frame_id"), "write `p.frame`"),
    **dict.fromkeys(("copy", "replace", "_replace"), "write `t.with(field: value)`"),
    **dict.fromkeys(("startswith", "starts_with"), "write `starts_with(s, prefix)`"),
    **{name: VALUES[name] for name in ("sort", "filter", "map", "contains", "format")},
    "clear": "write `xs := []`",
    "distance": "write `distance(p, q)`",
    "offset": "write `offset(p, forward, left)`",
}


def advice(habits: dict[str, str], name: str) -> str:
    """A clause to append to a message, or nothing."""
    return f"; {habits[name]}" if name in habits else ""


def value_hint(tree: s.Reference, similar: str) -> str:
    """For an unknown value. Without arguments, it is rather a slip for the `similar` name."""
    habit = advice(VALUES, tree.name)
    if tree.arguments:
        return habit or similar
    return advice(_BARE_VALUES, tree.name) or similar or habit


def type_name_hint(name: str, known: Iterable[str]) -> str:
    if name.lower() in _LISTS:
        return "; write `list of int`, or whatever it holds"
    if name.lower() in ("dict", "map"):
        return f"; {_MAPS}"
    return did_you_mean(_TYPES.get(name.lower(), name), known)


def type_hint(tree: s.TypeSyntax) -> str:
    """For a value that stands where a type belongs."""
    match getattr(tree, "list", None):
        case s.Index(_, s.Reference(_, "Optional"), s.Reference(_, inner)):
            return f"write `{inner} or none`"
        case s.Binary(_, s.Reference(_, inner), "or", s.Literal(_, None)):
            return f"name this type first, as in `type reading = {inner} or none`"
        case s.Index(_, _, s.Reference(_, inner)) | s.ListLiteral(_, (s.Reference(_, inner),)):
            return f"a list's type is written `list of {_TYPES.get(inner.lower(), inner)}`"
    return "expected a type: a name, `{a, b}`, `1..5` or `list of T`"
