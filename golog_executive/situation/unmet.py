"""Says in words which part of a condition is false."""

from collections.abc import Callable

from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.language.printer import print_expression
from golog_executive.situation.formulas import FormulaCompiler, Scope
from golog_executive.situation.state import Env, State


def unmet(
    compiler: FormulaCompiler, tree: s.Expression, scope: Scope
) -> Callable[[Env, State], str]:
    """Prints the first conjunct that is false, with the values of its variables."""
    parts = [
        (compiler.formula(each, scope), _culprit(compiler, each, scope)) for each in conjuncts(tree)
    ]

    def describe(env: Env, state: State) -> str:
        false = next((say for holds, say in parts if not holds(env, state)), None)
        return (false or _culprit(compiler, tree, scope))(env, state)

    return describe


def _culprit(
    compiler: FormulaCompiler, tree: s.Expression, scope: Scope
) -> Callable[[Env, State], str]:
    """For a `forall` over a list, the case that fails."""
    match tree:
        case s.Quantified(_, "forall", selection, s.Expression() as body) if any(
            isinstance(each.type, s.ItemsOf) for each in selection.variables
        ):
            solve, inner = compiler.solver(selection, scope)
            holds, say = compiler.formula(body, inner), _culprit(compiler, body, inner)
            return lambda env, state: next(
                (say(each, state) for each in solve(env, state) if not holds(each, state)), ""
            )
    return lambda env, state: print_expression(tree, compiler.named_values(scope, env, state))
