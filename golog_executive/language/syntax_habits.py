"""What to write instead, where a habit from Python, C or behaviour trees is a syntax error."""

import re

from golog_executive.language.habits import MEMBERS

# In the patterns, § is where the parser stopped, and ¶ the start of a statement.
_START = r"(?:^|[;{])\s*"
_HABITS = {
    r"¶(?:let|var) \w+ ?:§=": "a declaration has `=`, and only a later assignment `:=`",
    r"¶(?:let|var) \w+ ?(?::[^=;]*)?§(?:[;}]|$)": (
        "a variable needs a first value, as in `var x = 0`"
    ),
    r"¶(?:let|var) \w+§,": "declare one name at a time",
    r"¶(?:let|var) §\w": "effects have no variables; use a `define`",
    r"^\s*§(?:let|const)\b": "a constant is written `given speed = 0.5`",
    r"^\s*§var\b": "outside a procedure, write `fluent x = 0`",
    r"¶(?:const|auto|final) §\w": "write `let x = …`",
    r"¶(?:int|float|double|real|bool|string|pose) §\w+ ?[=;]": (
        "write `var x = …`, or `var x: int = …`"
    ),
    r"§[-+*/]=|§\+\+|§--|¶§(?:\+\+|--)": "write `x := x + 1`",
    r'\bf§"': 'strings are joined by `+`, as in `"n: " + text(n)`',
    r"¶for §\(": "write `for x in xs { … }` or `for i in 0..n - 1 { … }`, without brackets",
    r"¶(?:foreach §|for each §|for \w+ §of\b)": "write `for x in xs { … }`",
    r"¶(?:if|while|for|else|try|proc)\b.*§:": "a block goes in braces, as in `if φ { … }`",
    r"¶(?:if|while)\b.*(?:§(?:then|do)\b|\) §\w)": "a block goes in braces, as in `if φ { … }`",
    r"^\s*proc\b.*§->": "a result's type follows a colon, as in `proc f(n: int): int`",
    r"\w§->|-§>|§::": "a field follows a dot, as in `t.name`",
    r"§is\b(?! \w+ ?[{,])|§is (?:not )?(?:none|None)": "write `= none` or `!= none`",
    r"\b(?:list|List|vector|array)§<|\w\[§\]": "a list's type is written `list of int`",
    r"[<>]=? ?[\w.]+ ?§[<>]": "write `a < x and x < b`",
    r": ?\w+§\?": "write `int or none`",
    r"§\?|= [^\[]*§if\b.*\belse\b": "write `if φ then a else b`",
    r"\[.*\bfor\b.*§if\b": "write `[x for x in xs where φ]`",
    r"\w\[[^\]]*§\.\.": "a slice is written `xs[1:3]`, and leaves its end out",
    r"\*§\*|§\^": "write `x * x` or `sqrt(x)`",
    r"§\.\d": "write `0.5`",
    r"¶(?:let|var) \w+ = \w+ ?§\{|[=(,] ?§\{ ?\"?\w+\"? ?:": (
        'a record is written `thing(name: "cup")`'
    ),
    r"(?:[=,]|\breturn) \([^()]*§,": "a list is written `[1, 2]`, and a pose `pose(1, 2, 0)`",
    r"¶retry (?:§\{|.*§(?:times|wait|sleep|delay|every)\b)": (
        "write `retry 3 { … }` or `retry 3 pause 2 s { … }`"
    ),
    r"¶(?:guard|guarded|reactive\w*) §": "write `guarded by φ { … }`",
    r"\}\s*§except\b|\bcatch §\(": "write `try { … } catch why { … }`",
    r"§finally\b": "there is no `finally`; tidy up in `catch`, and again after it",
    r"¶(?:do|loop) §\{": "write `forever { …; if φ { break } }`",
    r"¶repeat §\w": "write `for i in 1..3 { … }`",
    r"¶(?:switch|match|case) ?[\w()]*§": "write `if … { … } else if … { … }`",
    r"¶[sS]equence ?§\{": "the statements of a block run in sequence already",
    r"¶(?:[fF]allback|[sS]elector) ?§\{": "write `try { … } catch { … }`",
    r"¶[pP]arallel ?§\{": "write `concurrent { … } and { … }`",
    r"¶[tT]imeout\b.*§": "write `within 3 s { … }`",
    r"¶wait (?:until|for) §": "write `test φ`, or `sleep until φ` to let other tasks run",
    r"¶(?:fail ?§(?:[;}]|$)|(?:raise|throw) §)": 'write `fail "why"`',
    r": ?\w+ ?§= ?[^=]*[,)}]": "parameters and fields have no default values",
    r"[(,] ?\w+ §\w+ ?[,)]": "a parameter is written `name: type`",
    r"^\s*§(?:def|function|fn|void)\b": (
        "write `proc` for what acts, and `define` for what computes"
    ),
    r"§(?:struct|record|class)\b|\brecord §\{|^\s*type \w+ = \{ ?\w+§:": (
        "write `type thing = record { name: string }`"
    ),
    r"^\s*§enum\b": "write `type colour = {red, blue}`",
    r"^\s*§(?:import|from)\b": 'write `include "other.golog"`',
}
_WIDTH = 200


def syntax_habit(text: str, position: int) -> str:
    """A clause to append to a message, or nothing."""
    before = text[max(0, position - _WIDTH) : position].rpartition("\n")[2]
    ahead = text[position : position + _WIDTH].partition("\n")[0]
    line = re.sub(r"\s+", " ", "§".join(part.replace("§", "") for part in (before, ahead)))
    if method := re.search(r"\.(\w+)§\(", line):
        return f"; values never change in place, so {MEMBERS.get(method[1], 'assign the new one')}"
    found = (hint for it, hint in _HABITS.items() if re.search(it.replace("¶", _START), line))
    return next((f"; {hint}" for hint in found), "")
