"""Works out, for the lookahead, the values that no state affects."""

from functools import partial

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.names import IDLE
from golog_executive.language.values import Value
from golog_executive.situation import variables
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.formulas import FormulaCompiler, Scope, position_in
from golog_executive.situation.state import UNKNOWN, Env, Foresight


def foresight(compiler: FormulaCompiler, tree: s.Expression, scope: Scope) -> Foresight:
    """For the lookahead: the value, if it rests on known variables and not on the state."""
    if s.is_wildcard(tree) or any(map(partial(_varies, compiler), s.names_in(tree) - {*scope})):
        return lambda env: UNKNOWN
    used = [position_in(scope, name) for name in s.names_in(tree) & {*scope}]
    if any(isinstance(scope[index], variables.VariableName) for index in used):
        return lambda env: UNKNOWN
    compute, initial = compiler.formula(tree, scope), compiler.theory.initial

    def foresee(env: Env) -> Value:
        if any(index >= len(env) or env[index] is UNKNOWN for index in used):
            return UNKNOWN
        try:
            return compute((*env, *[UNKNOWN] * (len(scope) - len(env)))[: len(scope)], initial)
        except (EvaluationError, RecursionError):
            # The step will report it, if it is ever taken.
            return UNKNOWN

    return foresee


def _varies(compiler: FormulaCompiler, name: str) -> bool:
    declaration = compiler.names.values.get(name)
    used = compiler.names.reachable(declaration) if isinstance(declaration, d.Define) else {name}
    varying = (each in compiler.theory.fluents or each in ("running", IDLE) for each in used)
    return any(varying) or compiler.reads_now(used)
