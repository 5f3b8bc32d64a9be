"""Has Lark turn grammar.lark into a parser, and that into plain tables."""

import json
from collections.abc import Iterator
from typing import Any

import lark
from lark.grammar import Rule
from lark.lexer import PatternRE, TerminalDef

from golog_executive.language.grammar_files import grammar_text
from golog_executive.language.tables import WORD, Reduction, Tables

_STARTS = ["file", "program", "formula"]


class _WholeWords:
    """Keeps names in every lexer state, or `android` would be read as `and roid`."""

    always_accept = (WORD,)

    def process(self, tokens: Iterator[lark.Token]) -> Iterator[lark.Token]:
        return tokens


def lark_parser() -> lark.Lark:
    return lark.Lark(
        grammar_text(),
        parser="lalr",
        start=_STARTS,
        postlex=_WholeWords(),
        propagate_positions=True,
        maybe_placeholders=True,
    )


def make_tables() -> Tables:
    parser = lark_parser()
    starts = {s: parser.parse_interactive("", start=s).parser_state.parse_conf for s in _STARTS}
    states: dict[int, dict[str, tuple[Any, Any]]] = starts["file"].states
    numbers = {rule: number for number, rule in enumerate(parser.rules)}
    terminals = sorted(parser.terminals, key=_precedence)
    patterns = [each for each in terminals if isinstance(each.pattern, PatternRE)]
    rows = (
        {name: ~numbers[to] if isinstance(to, Rule) else to for name, (_, to) in row.items()}
        for _, row in sorted(states.items())
    )
    return Tables(
        grammar=grammar_text(),
        patterns=[(each.name, each.pattern.to_regexp()) for each in patterns],
        literals={each.pattern.value: each.name for each in terminals if each not in patterns},
        ignored=list(parser.lexer_conf.ignore),
        starts={name: (each.start_state, each.end_state) for name, each in starts.items()},
        states=[json.dumps(row, separators=(",", ":")) for row in rows],
        reductions=[_reduction(rule) for rule in parser.rules],
    )


def _precedence(terminal: TerminalDef) -> tuple[int, int]:
    return -terminal.priority, -len(terminal.pattern.value)


def _reduction(rule: Rule) -> Reduction:
    options, symbols = rule.options, iter(enumerate(rule.expansion))
    parts: list[tuple[int, bool] | None] = []
    for is_absent in options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            parts.append(None)
            continue
        index, symbol = next(symbols)
        if options.keep_all_tokens or not getattr(symbol, "filter_out", False):
            parts.append((index, not symbol.is_term and symbol.name.startswith("_")))
    return Reduction(
        symbol=str(rule.origin.name),
        length=len(rule.expansion),
        name=str(rule.alias or options.template_source or rule.origin.name),
        parts=parts,
        unwraps=bool(options.expand1 and not rule.alias),
    )
