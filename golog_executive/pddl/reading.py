"""Reads a domain and a problem, and says by name what cannot be translated."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from golog_executive.errors import GologError
from golog_executive.text_files import read_text

_UNTRANSLATED = {
    r"\(\s*:(derived|axiom)\b": "derived predicates; write them as a `define` afterwards",
    r"\(\s*:(task|method|htn)\b": "hierarchical tasks; write them as a `proc` afterwards",
    r"\(\s*:(process|event)\b": "the processes and events of PDDL+",
    r"#t\b": "continuous effects",
    r"\(\s*:constraints\b": "trajectory constraints",
    r"\(\s*preference\s": "preferences",
    r"\(\s*at\s+[0-9.]+\s*\(": "timed initial literals; an events file can say when things happen",
    r":observe\b|\(\s*(oneof|probabilistic)\s": "uncertain beliefs and effects",
    r"-\s*\(\s*either\s": "an `either` type outside the predicates; give those types a parent",
    r"\(\s*scale-(up|down)\s": "`scale-up` and `scale-down`; write an `assign`",
}
_SIGNATURES = r"\(\s*:(?:predicates|functions)\b(?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"


def read_problem(domain_path: Path, problem_path: Path) -> Any:
    """The problem may also be a file of commands for PlanSys2's terminal."""
    domain, problem = _tidied(read_text(domain_path)), read_text(problem_path)
    if not re.search(r"\(\s*define\s*\(\s*domain\b", domain):
        raise GologError(f"{domain_path}: this is no PDDL domain; the domain comes first")
    if is_commands := bool(re.search(r"(?im)^\s*set\s+(instance|goal)\b", problem)):
        problem = _from_commands(problem_path, problem)
    problem = _tidied(problem)
    refusals = [
        f"{path}:{_line_at(text, found.start())}: cannot translate {what}"
        for path, text in ((domain_path, domain), (problem_path, problem))
        for pattern, what in _UNTRANSLATED.items()
        if (found := re.search(pattern, text))
    ]
    if refusals:
        raise GologError("\n".join(refusals))
    # Alone first, since the parser's errors do not say which file they are about.
    _parsed(domain_path, domain, None)
    return _parsed(problem_path, domain, problem, has_lines=not is_commands)


def _parsed(blamed: Path, domain: str, problem: str | None, has_lines: bool = True) -> Any:
    try:
        from unified_planning.environment import get_environment
        from unified_planning.io import PDDLReader
    except ImportError:
        raise GologError(
            "reading PDDL needs unified-planning: pip install unified-planning"
        ) from None
    # In PDDL, a type, a predicate and an action may have the same name.
    get_environment().error_used_name = False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return PDDLReader().parse_problem_string(domain, problem)
    except Exception as error:  # noqa: BLE001 - it raises whatever its parts raise
        cause = " ".join(str(error).split())
        cause = cause if has_lines else re.sub(r"(?i)\W*from line.*", "", cause)
        line = re.search(r"(?i)line:? ?(\d+)", cause)
        cause = f"unknown name {cause}" if isinstance(error, KeyError) else cause
        where = f"{blamed}:{line[1]}" if line else blamed
        raise GologError(f"{where}: {cause or 'this is not PDDL that can be read'}") from None


def _tidied(text: str) -> str:
    """Without what other planners accept and the parser does not. Every line stays where it is."""
    text = re.sub(r";.*", "", re.sub(r"[^\S\n]", " ", text.lower()))
    text = re.sub(r"\(\s*:requirements\b[^()]*\)", _blank, text)
    text = re.sub(r"\(\s*:(types|constants|predicates|functions)\s*\)", _blank, text)
    text = re.sub(r"(?s)\(\s*:durative-action\b.*?(?=\(\s*:|\Z)", _with_duration, text)
    text = re.sub(r"(?s)\(\s*:metric\b.*", _without_total_time, text)
    return re.sub(_SIGNATURES, _plain_signatures, text)


def _with_duration(action: re.Match[str]) -> str:
    """Writes a fixed duration out wherever the action uses it."""
    text = action[0]
    if not (head := re.search(r":duration\s*\(\s*=\s*\?duration\b", text)):
        return text
    depth, end = 1, head.end()
    while depth and end < len(text):
        depth, end = depth + (text[end] == "(") - (text[end] == ")"), end + 1
    value = " ".join(text[head.end() : end - 1].split())
    return text[:end] + re.sub(r"\?duration(?![\w-])", lambda _: value, text[end:])


def _without_total_time(metric: re.Match[str]) -> str:
    """The parser knows it only as a whole metric. Any other is left out in the end."""
    is_alone = re.match(r"\(\s*:metric\s+minimize\s*\(\s*total-time", metric[0])
    return metric[0] if is_alone else re.sub(r"\(\s*total-time\s*\)", "1", metric[0])


def _blank(found: re.Match[str]) -> str:
    return re.sub(r".", " ", found[0])


def _plain_signatures(section: re.Match[str]) -> str:
    text = re.sub(r"\(\s*either\s[^()]*\)", lambda found: "object" + _blank(found)[6:], section[0])
    return re.sub(r"\([^()]*\)", lambda found: re.sub(r"\?[\w-]+", _distinct(), found[0]), text)


def _distinct() -> Callable[[re.Match[str]], str]:
    """As for `(in ?obj ?obj)`."""
    seen: list[str] = []

    def renamed(found: re.Match[str]) -> str:
        seen.append(found[0])
        return found[0] + (f"_{seen.count(found[0])}" if seen.count(found[0]) > 1 else "")

    return renamed


def _from_commands(path: Path, text: str) -> str:
    parts: dict[str, list[str]] = {"instance": [], "predicate": [], "function": [], "goal": []}
    for number, line in enumerate(text.lower().split("\n"), 1):
        command = re.fullmatch(r"\s*set\s+(\w+)\s*(.*?)\s*", line)
        if parts["goal"] and re.match(r"\s*(run|get\s+plan|set\s+goal)\b", line):
            # What follows is about the world after the first plan.
            break
        if command and command[1] in parts:
            parts[command[1]].append(command[2])
        elif line.strip() and not re.match(r"\s*([#;]|get\b|run\b|check\b|quit\b)", line):
            raise GologError(
                f"{path}:{number}: expected `set instance`, `predicate`, `function` or `goal`"
            )
    if not parts["goal"]:
        raise GologError(f"{path}: there is no `set goal`")
    objects = " ".join(" - ".join(each.split()) for each in dict.fromkeys(parts["instance"]))
    facts = " ".join(parts["predicate"] + parts["function"])
    sections = f"(:objects {objects}) (:init {facts}) (:goal {parts['goal'][-1]})"
    return f"(define (problem commands) (:domain any) {sections})"


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
