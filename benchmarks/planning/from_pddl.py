"""Writes a STRIPS problem as a `.golog` domain, word for word, so that all get the same."""

import re
from pathlib import Path


def read(path: Path) -> list:
    stack = [[]]
    for token in re.findall(r"[()]|\??[^\s()?]+", re.sub(";.*", "", path.read_text().lower())):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    return stack[0][0]


def word(name: str) -> str:
    """With an ending, so that it is no keyword."""
    return name.replace("-", "_").replace("?", "the_") + "_"


def typed(items: list[str]) -> dict[str, str]:
    types, waiting, items = {}, [], iter(items)
    for item in items:
        if item == "-":
            types.update(dict.fromkeys(waiting, next(items)))
            waiting = []
        else:
            waiting.append(item)
    return types | dict.fromkeys(waiting, "object")


def conjuncts(tree: list) -> list:
    return tree[1:] if tree[0] == "and" else [tree]


def atom(tree: list[str]) -> str:
    name, *arguments = map(word, tree)
    return f"is_{name}({', '.join(arguments)})" if arguments else f"is_{name}"


def translate(domain_file: Path, problem_file: Path) -> str:
    parts = [*read(domain_file)[2:], *read(problem_file)[2:]]
    sections = {part[0]: part[1:] for part in parts}
    actions = [
        {"name": part[1], **dict(zip(part[2::2], part[3::2], strict=True))}
        for part in parts
        if part[0] == ":action"
    ]
    effects = [each for action in actions for each in conjuncts(action[":effect"])]
    changed = {each[1][0] if each[0] == "not" else each[0] for each in effects}
    members = {"object": []}
    for name, type_ in typed(sections[":objects"]).items():
        for each in {type_, "object"}:
            members.setdefault(each, []).append(name)
    for name, *arguments in sections[":init"]:
        # Older domains have predicates for their types.
        if name not in changed and len(arguments) == 1:
            members.setdefault(f"is-{name}", []).extend(arguments)
    lines = [f"type {word(t)} = {{{', '.join(map(word, names))}}}" for t, names in members.items()]
    for name, *parameters in sections[":predicates"]:
        count = sum(each.startswith("?") for each in parameters)
        facts = [fact[1:] for fact in sections[":init"] if fact[0] == name]
        head = f"{'fluent' if name in changed else 'given'} is_{word(name)}"
        value = "true" if facts else "false"
        if count:
            head += f"({', '.join(f'x{n}: object_' for n in range(count))})"
        if count and facts:
            keys = (", ".join(map(word, fact)) for fact in facts)
            value = "{ " + ", ".join(f"({key})" if count > 1 else key for key in keys) + " }"
        lines.append(f"{head} = {value}")
    lines += [_action(action, members) for action in actions]
    goal = " and ".join(map(atom, conjuncts(sections[":goal"][0])))
    return "\n".join([*lines, f"proc main {{ achieve {goal} }}", ""])


def _action(action: dict, members: dict[str, list[str]]) -> str:
    types, required = typed(action[":parameters"]), []
    for each in conjuncts(action[":precondition"]):
        if f"is-{each[0]}" in members and types[each[1]] == "object":
            types[each[1]] = f"is-{each[0]}"
        else:
            required.append(f"requires {atom(each)}")
    effects = conjuncts(action[":effect"])
    # In PDDL, what is both deleted and added stays true.
    changes = [
        f"{atom(each[1])} := false" if each[0] == "not" else f"{atom(each)} := true"
        for each in effects
        if each[0] != "not" or each[1] not in effects
    ]
    parameters = ", ".join(f"{word(name)}: {word(type_)}" for name, type_ in types.items())
    clauses = [*required, f"on success {{ {'; '.join(changes)} }}"]
    return f"durative {word(action['name'])}({parameters}) {{\n  " + "\n  ".join(clauses) + "\n}"
