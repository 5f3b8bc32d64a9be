% Full interpreter: `for` and `rpi` bind their names also in a program that is passed in.
fun_fluent(unused). initially(unused, 0).
prim_action(say(_)). poss(say(_), true).
proc(each(P), for(x, [red, blue], P)).
proc(any(P), rpi(x, [green], P)).
proc(main, [each(say(x)), any(say(x)), pi(r(y), [grey], say(y))]).
