"""Check a domain for errors, without running it."""

import argparse
import sys
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.runtime.loading import load_domain, warnings_of
from golog_executive.tasks.domain import Domain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a domain")
    parser.add_argument(
        "--bindings", type=Path, metavar="FILE", help="also check these bindings against it"
    )
    parser.add_argument(
        "--journal",
        type=Path,
        metavar="FILE",
        help="also tell what this domain would do to the journal's tasks and beliefs",
    )


def run(arguments: argparse.Namespace) -> int:
    domain = load_domain(arguments.file)
    sys.stderr.writelines(f"{warning}\n" for warning in warnings_of(domain))
    kinds = [action.kind for action in domain.theory.actions.values()]
    counts = {
        "fluent": len(domain.theory.fluents),
        "action": len(kinds) - kinds.count("event"),
        "event": kinds.count("event"),
        "procedure": len(domain.procedures),
        "promise": len(domain.promises.by_name),
        "resource": len(domain.theory.resources),
        "trigger": len(domain.triggers),
    }
    found = ", ".join(f"{n} {noun}{'s' * (n != 1)}" for noun, n in counts.items() if n)
    print(f"{arguments.file}: no errors ({found or 'it declares nothing'})")
    bound = _check_bindings(arguments.bindings, domain) if arguments.bindings else None
    if arguments.journal:
        _check_journal(arguments.journal, domain, bound)
    return 0


def _check_journal(path: Path, domain: Domain, bound: list[str] | None) -> None:
    from golog_executive.runtime.journal.opening import foresee

    edit = foresee(path, domain, bound)
    if edit is None:
        print(f"{path}: the domain has not changed, so all goes on as it was")
        return
    print(f"{path}: after a restart or a reload: {edit.summary}")
    for line in edit.lines():
        print("".join(c if c.isprintable() else " " for c in f"  {line}"))


def _check_bindings(path: Path, domain: Domain) -> list[str]:
    """Returns the actions that are bound."""
    from golog_executive.interfaces import ensure_ros
    from golog_executive.ros.bindings.loading import load_bindings
    from golog_executive.ros.bindings.names import binding_warnings, read_bindings

    files = read_bindings(path, domain.theory)
    sys.stderr.writelines(f"{warning}\n" for warning in binding_warnings(files, domain.theory))
    try:
        ensure_ros()
    except GologError as error:
        print(f"{path}: no errors in its names; types and fields were not checked: {error}")
    else:
        load_bindings(path, domain)
        print(f"{path}: no errors")
    return list(files.section("actions"))
