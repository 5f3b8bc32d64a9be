% Full interpreter: `achieve` chooses among all the rules for a goal, not just the first.
fun_fluent(n). initially(n, 0).
rel_fluent(lit(L)) :- member(L, [red, blue]).
initially(lit(red), false). initially(lit(blue), false).
prim_action(inc). poss(inc, true). causes_val(inc, n, V, V is n + 1).
prim_action(on(_)). poss(on(L), neg(lit(L))). causes_true(on(L), lit(L), true).
prim_action(say(_)). poss(say(_), true).

rule(bright, neg(lit(red)), [on(red), achieve(bright)]).
rule(bright, neg(lit(blue)), on(blue)).
rule(bright, and(lit(red), lit(blue)), []).
rule(count(K), n < K, [inc, achieve(count(K))]).
rule(count(_), true, []).
rule(lamp(L), lit(L), say(L)) :- L \= red.
rule(lamp(_), true, say(other)).

proc(main, [achieve(bright), achieve(bright), search([achieve(count(3)), ?(n = 2)]),
            achieve(lamp(blue)), achieve(lamp(red))]).
