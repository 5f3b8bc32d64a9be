"""Says in a user's words why the parser stopped."""

import re
import unicodedata

from golog_executive.language.shift_reduce import END, Refusal
from golog_executive.language.source import Location, Problem, Source, did_you_mean
from golog_executive.language.syntax_habits import syntax_habit

_HABITS = {
    "==": "equality is written `=`",
    "&&": "write `and`",
    "||": "write `or`",
    "//": "comments start with `#`, and whole-number division is `div`",
    "/*": "comments start with `#`",
    "%": "comments start with `#`, and the remainder is `mod`",
    "!": "write `not`",
    "'": 'strings go in double quotes, as in "text"',
    "\u201c": 'strings go in straight quotes, as in "text"',
    "elif": "write `else if`",
}
_TERMINALS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a string",
    "_NEWLINE": "a new line",
    END: "the end",
    "_USES": "`uses`",
}
_OPERATORS = {"+", "-", "*", "/", "div", "mod", "<", "<=", ">", ">=", "!=", "implies", "in", "not"}
_MAX_ALTERNATIVES = 12


def explain(source: Source, refusal: Refusal) -> Problem:
    (kind, written, position), expected = refusal.token, _expected(refusal.expected)
    if kind == END:
        return _ended_early(source, expected)
    where = _location(source, position)
    if hint := _habit_at(source.text, position):
        return Problem(where, hint)
    habit = syntax_habit(source.text, position)
    if not kind:
        if written == '"':
            return Problem(where, "this string has no closing quote on its line")
        name = unicodedata.name(written, f"U+{ord(written):04X}").lower()
        return Problem(where, f"unexpected character {written!r} ({name}){habit}")
    if kind == "_NEWLINE":
        return Problem(where, f"the line ends too early{habit or _alternatives(expected)}")
    word, before = written[:40], source.text[:position]
    if kind == "PLAIN_ENTRIES":
        word = re.split(r"[\s,:]", word)[0]
    if "`=`" in expected and re.search(r"(?m)^ *(fluent|given)\b[^=\n]*\n\s*\Z", before[-500:]):
        return Problem(_location(source, len(before.rstrip())), "expected `=` and a first value")
    hint = did_you_mean(word, [name[1:-1] for name in expected if name[1:-1].isalpha()])
    hint = (
        _usual_slip(word, expected, source.text[position:])
        or _task_slip(before, expected)
        or habit
        or hint
    )
    return Problem(where, f"unexpected `{word}`{hint or _alternatives(expected)}")


def _usual_slip(word: str, expected: list[str], ahead: str) -> str:
    if word == "=" and "`:=`" in expected:
        return "; an assignment is written `:=`"
    if word in ",)" and expected == ["`:`"]:
        return "; a parameter needs a type, as in `p: place`"
    if word in ("day", "days") and "`min`" in expected:
        return '; write `24 h`, or `every day at "02:00"`'
    if "`on`" in expected and re.match(r"[^\n;{}]{1,200}:=", ahead):
        return "; a durative action's effects go in a phase, as in `on success { … }`"
    return ""


def _task_slip(before: str, expected: list[str]) -> str:
    """An event's block has clauses and effects, and a program has statements."""
    last = re.search(r"(\w+)(\([^()]*\))?[^\S\n]*\Z", before[-200:])
    if last is None or "`:=`" not in expected:
        return ""
    if last[1] == "adds":
        return "; in a program, write `add`"
    if last[1] == "add":
        return "; in an event, write `adds`"
    in_trigger = re.search(r"(?m)^\s*(every|whenever|event)\b[^{}]*\{[^{}]*\Z", before[-500:])
    only_effects = "`;`" not in expected
    return (
        f"; to run it as a task, write `adds {last[0].strip()}`"
        if in_trigger and only_effects
        else ""
    )


def _habit_at(text: str, position: int) -> str | None:
    for habit, hint in _HABITS.items():
        # The first half of a two-character operator may have been a token of ours.
        starts = (position, position - 1) if len(habit) == 2 else (position,)
        if any(text.startswith(habit, start) for start in starts if start >= 0):
            return None if text.startswith("!=", position) else f"unexpected `{habit}`; {hint}"
    return None


def _ended_early(source: Source, expected: list[str]) -> Problem:
    unclosed: list[re.Match[str]] = []
    for match in re.finditer(r'#.*|"(?:\\.|[^"\\\n])*"|[][{}()]', source.text):
        if match[0] in "{([":
            unclosed.append(match)
        elif match[0] in "})]" and unclosed:
            unclosed.pop()
    if unclosed:
        bracket = unclosed[-1]
        return Problem(_location(source, bracket.start()), f"this `{bracket[0]}` is never closed")
    end = _location(source, len(source.text.rstrip()))
    return Problem(end, f"the text ends too early{_alternatives(expected)}")


def _expected(names: dict[str, str | None]) -> list[str]:
    words = {word for name, word in names.items() if word and name not in _TERMINALS}
    words -= {".", "["} if "[" in words else set()
    if "NUMBER" in names:
        return ["a value"]
    if "+" in words:
        words -= _OPERATORS | {"and", "or", "=", "("}
    if "NAME" in names and "while" in words:
        return ["a statement", *(["`}`"] if "}" in words else [])]
    return [
        *(f"`{word}`" for word in sorted(words)),
        *(text for name, text in _TERMINALS.items() if name in names),
    ]


def _alternatives(expected: list[str]) -> str:
    if "`proc`" in expected and len(expected) > _MAX_ALTERNATIVES:
        return "; expected a declaration such as `fluent`, `action`, `durative` or `proc`"
    if not expected or len(expected) > _MAX_ALTERNATIVES:
        return ""
    *others, last = expected
    return f"; expected {', '.join(others)} or {last}" if others else f"; expected {last}"


def _location(source: Source, position: int) -> Location:
    line_start = source.text.rfind("\n", 0, position) + 1
    return Location(source, source.text.count("\n", 0, position) + 1, position - line_start + 1)
