% Random programs for the full interpreter. Its traces are in the `.expected` file, one a line.
fun_fluent(n). fun_fluent(face). rel_fluent(lit(L)) :- lamps(Ls), member(L, Ls).
lamps([red, blue]).
prim_action(a). prim_action(b). prim_action(inc). prim_action(shake). prim_action(on(_)).
poss(a, true). poss(b, n > 0). poss(inc, n < 3). poss(shake, true). poss(on(L), neg(lit(L))).
causes_val(inc, n, V, V is n + 1). causes_true(on(L), lit(L), true).
forget(shake, face). forget(shake, lit(red)).
initially(n, 0). initially(face, 1).
proc(either, b). proc(either, a).
proc(ready, n > 1). proc(ready, lit(red)).
proc(case(1), [[shake, inc, star(pi(x, lamps, on(x)), 1)], goal(ready, for(y, lamps, [a, on(y)]), neg(lit(blue)), search([]))]).
proc(case(2), [star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)])), star([inc, a])]).
proc(case(3), [if(n < 1, inc, []), search([on(red), search([inc, pi(x, lamps, on(x)), ?(true)]), ?(n > 1)])]).
proc(case(4), [while(n < 2, [while(n < 2, [either, inc]), inc]), search([while(n < 2, [inc, inc]), while(n < 2, [[], inc]), ?(true)])]).
proc(case(5), [[search(goal(lit(red), [], neg(lit(blue)), a), why), a], [if(n < 2, inc, on(red)), shake, star([inc, a])]]).
proc(case(6), [[b, a], search([wndet([], ?(ready)), inc, ?(n < 1)])]).
proc(case(7), [[ndet(either, either), [gexec(face = 1, inc), b, inc]], [search(while(n < 2, [shake, inc]), why), conc([], inc)]]).
proc(case(8), [[inc, pi(x, lamps, on(x)), a], if(n > 1, [?(n < 2), ?(face = 1), pi(x, lamps, on(x))], conc(a, inc))]).
proc(case(9), [ndet([b, inc, a], for(y, lamps, [rrobin([pi(x, lamps, on(x)), on(red), ?(face = 1)]), on(y)])), [[search(pi(x, lamps, on(x)), why), a], shake, search([pi(x, lamps, on(x)), b, ?(lit(red))])]]).
proc(case(10), [star([[either, ?(face = 1), inc], inc], 3), [inc, shake, for(y, lamps, [on(red), on(y)])]]).
proc(case(11), [ndet(ndet(?(n < 2), inc), ndet(pi(x, lamps, on(x)), [shake, shake, []])), while(n < 2, [while(n < 2, [inc, inc]), inc])]).
proc(case(12), [star([inc, star(inc)]), conc([shake, inc, b], inc)]).
proc(case(13), [gexec(n > 1, search(star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)])))), rrobin([[], ndet(inc, inc), if(ready, inc, a)])]).
proc(case(14), [gexec(n > 0, [search(inc, why), on(red)]), while(n < 2, [search([]), inc])]).
proc(case(15), [star(gexec(n < 1, []), 3), for(y, lamps, [a, on(y)])]).
proc(case(16), [gexec(n > 1, gexec(n > 1, [])), star(star(inc, 1), 3)]).
proc(case(17), [goal(know(face), [search(inc, why), a], know(face), [search([]), [shake, inc], inc]), while(n < 2, [for(y, lamps, [a, on(y)]), inc])]).
proc(case(18), [rrobin([for(y, lamps, [a, on(y)]), gexec(face = 1, star(pi(x, lamps, on(x)), 1)), rrobin([shake, pi(x, lamps, on(x)), []])]), [?(ready), pi(x, lamps, on(x)), a]]).
proc(case(19), [if(know(face), if(true, [pi(x, lamps, on(x)), inc, b], for(y, lamps, [either, on(y)])), rrobin([either, shake, inc])), while(n < 2, [inc, inc])]).
proc(case(20), [search([inc, gexec(ready, ?(lit(red))), ?(true)]), search(rrobin([inc, inc, either]))]).
proc(case(21), [while(n < 2, [shake, inc]), gexec(n > 0, shake)]).
proc(case(22), [star(ndet(inc, on(red))), [[?(n > 1), inc], wndet(inc, inc), inc]]).
proc(case(23), [wndet(search([shake, inc, ?(face = 1)]), shake), [b, for(y, lamps, [shake, on(y)]), pi(x, lamps, on(x))]]).
proc(case(24), [gexec(n > 1, either), while(n < 2, [[either, on(red), b], inc])]).
proc(case(25), [for(y, lamps, [wndet(inc, inc), on(y)]), for(y, lamps, [b, on(y)])]).
proc(case(26), [search([a, pi(x, lamps, on(x)), ?(n < 2)]), search([b, [], []])]).
proc(case(27), [[[], shake, [search(shake, why), [b, either]]], star(inc, 3)]).
proc(case(28), [gexec(neg(lit(blue)), gexec(true, b)), wndet(on(red), shake)]).
proc(case(29), [goal(n > 0, wndet(inc, b), know(face), rrobin([inc, [], ?(n < 1)])), star(on(red), 3)]).
proc(case(30), [[wndet(either, inc), search(b), inc], [rrobin([shake, ?(true), on(red)]), inc, a]]).
proc(case(31), [star(search(on(red)), 3), [search(inc, why), either]]).
proc(case(32), [search([while(n < 2, [inc, inc]), while(n < 2, [star(shake, 2), inc]), ?(n < 2)]), star(ndet(inc, on(red)))]).
proc(case(33), [while(n < 2, [pi(x, lamps, on(x)), inc]), wndet(star(a, 1), a)]).
proc(case(34), [search(conc(for(y, lamps, [either, on(y)]), ?(lit(red)))), wndet(inc, [pi(x, lamps, on(x)), either, ?(n > 0)])]).
proc(case(35), [rrobin([?(n > 1), search([search(pi(x, lamps, on(x)), why), a]), if(n > 0, b, on(red))]), while(n < 2, [rrobin([inc, [], []]), inc])]).
proc(case(36), [[on(red), if(true, shake, either)], [if(lit(red), either, pi(x, lamps, on(x))), shake, a]]).
proc(case(37), [wndet(rrobin([[], on(red), inc]), conc([pi(x, lamps, on(x)), shake, shake], conc([], a))), search([a, []])]).
proc(case(38), [goal(ready, if(n > 0, a, shake), n > 0, [?(n > 1), b]), search([b, [], ?(n > 1)])]).
proc(case(39), [ndet(b, conc([], goal(n > 0, inc, know(face), ?(n < 1)))), star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)]))]).
proc(case(40), [for(y, lamps, [for(y, lamps, [?(know(face)), on(y)]), on(y)]), wndet(wndet(inc, ?(ready)), for(y, lamps, [inc, on(y)]))]).
proc(case(41), [goal(ready, if(neg(lit(blue)), ?(ready), inc), n < 1, while(n < 2, [conc(either, ?(true)), inc])), for(y, lamps, [[], on(y)])]).
proc(case(42), [star([inc, star(inc)]), rrobin([goal(n < 2, b, ready, []), [?(know(face)), shake, inc], either])]).
proc(case(43), [while(n < 2, [star([inc, star(inc)]), inc]), conc(gexec(lit(red), pi(x, lamps, on(x))), ?(ready))]).
proc(case(44), [[b, shake, search(shake)], [gexec(face = 1, b), a, while(n < 2, [a, inc])]]).
proc(case(45), [search(while(n < 2, [pi(x, lamps, on(x)), inc])), star(shake, 1)]).
proc(case(46), [search(gexec(face = 1, inc)), [shake, shake, []]]).
proc(case(47), [if(n > 1, for(y, lamps, [inc, on(y)]), star(on(red), 2)), search([?(n > 1), ?(know(face)), ?(n < 1)])]).
proc(case(48), [wndet(a, [star(on(red), 3), shake, a]), search([gexec(n < 2, inc), pi(x, lamps, on(x)), ?(n < 2)])]).
proc(case(49), [conc([], inc), rrobin([[], on(red), ?(n > 0)])]).
proc(case(50), [rrobin([star(either, 1), ?(n > 1), rrobin([inc, shake, b])]), search([?(true), inc, ?(ready)])]).
proc(case(51), [star([pi(x, lamps, on(x)), []], 1), wndet(goal(neg(lit(blue)), inc, n < 2, a), shake)]).
proc(case(52), [wndet(wndet(?(n > 1), b), inc), goal(n < 1, goal(know(face), [], n < 2, pi(x, lamps, on(x))), ready, inc)]).
proc(case(53), [conc(ndet(?(true), pi(x, lamps, on(x))), [wndet(pi(x, lamps, on(x)), either), inc, b]), gexec(n < 1, shake)]).
proc(case(54), [if(neg(lit(blue)), if(n < 1, inc, inc), on(red)), for(y, lamps, [on(red), on(y)])]).
proc(case(55), [[ndet(on(red), on(red)), wndet(inc, inc)], [search(rrobin([either, on(red), inc]), why), [search(shake, why), a]]]).
proc(case(56), [conc(for(y, lamps, [[], on(y)]), [search(inc, why), inc]), star(wndet(on(red), inc), 2)]).
proc(case(57), [wndet([star([inc, a]), [], []], if(n > 0, inc, inc)), conc(star(inc), [search(either, why), shake])]).
proc(case(58), [rrobin([[search(a), inc, conc(shake, pi(x, lamps, on(x)))], on(red), while(n < 2, [inc, inc])]), [on(red), ?(true), a]]).
proc(case(59), [search([[], goal(face = 1, a, n < 2, []), ?(true)]), [inc, ndet(a, b)]]).
proc(case(60), [gexec(n > 0, [inc, a]), conc(?(n > 1), inc)]).
proc(case(61), [if(n > 0, [?(n < 2), inc], [?(n > 0), shake, inc]), star(rrobin([inc, inc, inc]), 1)]).
proc(case(62), [while(n < 2, [wndet(rrobin([on(red), inc, pi(x, lamps, on(x))]), either), inc]), [a, inc, search([inc, shake, ?(lit(red))])]]).
proc(case(63), [goal(n > 0, inc, know(face), [b, a]), for(y, lamps, [inc, on(y)])]).
proc(case(64), [[b, ndet(?(face = 1), a), [inc, inc]], [search(ndet(inc, b), why), a]]).
proc(case(65), [ndet(for(y, lamps, [[shake, inc], on(y)]), inc), [conc(inc, on(red)), inc, either]]).
proc(case(66), [ndet(gexec(neg(lit(blue)), a), for(y, lamps, [on(red), on(y)])), [conc(inc, inc), b, []]]).
proc(case(67), [wndet(goal(face = 1, pi(x, lamps, on(x)), n < 1, a), conc(either, [?(true), on(red), a])), star([pi(x, lamps, on(x)), either, a], 2)]).
proc(case(68), [goal(true, [search(b, why), for(y, lamps, [inc, on(y)])], lit(red), wndet(inc, a)), conc(search(?(n < 2)), ?(n > 0))]).
proc(case(69), [search(search(?(n > 1))), [a, on(red), ?(n < 1)]]).
proc(case(70), [goal(n < 2, star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)])), true, inc), conc(while(n < 2, [inc, inc]), [?(face = 1), on(red)])]).
proc(case(71), [goal(face = 1, conc(inc, inc), face = 1, search([b, rrobin([b, inc, inc]), ?(know(face))])), [search(rrobin([?(true), on(red), b]), why), shake]]).
proc(case(72), [gexec(know(face), [gexec(know(face), a), search([?(n > 1), inc, ?(lit(red))]), a]), goal(lit(red), if(ready, on(red), a), lit(red), a)]).
proc(case(73), [star(inc, 2), conc(on(red), a)]).
proc(case(74), [ndet(pi(x, lamps, on(x)), inc), wndet(star(pi(x, lamps, on(x)), 2), search(either))]).
proc(case(75), [wndet(for(y, lamps, [while(n < 2, [inc, inc]), on(y)]), for(y, lamps, [pi(x, lamps, on(x)), on(y)])), conc(on(red), [])]).
proc(case(76), [conc(search(pi(x, lamps, on(x))), [inc, inc, pi(x, lamps, on(x))]), [inc, search(inc), []]]).
proc(case(77), [while(n < 2, [for(y, lamps, [inc, on(y)]), inc]), for(y, lamps, [[on(red), ?(n > 1)], on(y)])]).
proc(case(78), [search(goal(lit(red), wndet(pi(x, lamps, on(x)), inc), neg(lit(blue)), ?(face = 1))), goal(neg(lit(blue)), pi(x, lamps, on(x)), n > 0, if(face = 1, pi(x, lamps, on(x)), []))]).
proc(case(79), [star([], 3), search(inc)]).
proc(case(80), [rrobin([search(pi(x, lamps, on(x))), ?(true), [inc, either]]), star(if(n < 2, b, b), 3)]).
proc(case(81), [ndet(inc, if(know(face), inc, inc)), star(while(n < 2, [inc, inc]), 2)]).
proc(case(82), [[search([[], [], inc], why), on(red)], rrobin([pi(x, lamps, on(x)), [], wndet([], [])])]).
proc(case(83), [gexec(face = 1, [on(red), either, a]), star([inc, a])]).
proc(case(84), [search([search(inc), for(y, lamps, [goal(n > 0, inc, n > 1, a), on(y)]), ?(ready)]), [for(y, lamps, [on(red), on(y)]), a, goal(face = 1, [], lit(red), b)]]).
proc(case(85), [star([inc, a]), star(shake, 1)]).
proc(case(86), [if(neg(lit(blue)), pi(x, lamps, on(x)), wndet([inc, either, []], rrobin([a, inc, a]))), while(n < 2, [b, inc])]).
proc(case(87), [if(ready, while(n < 2, [either, inc]), pi(x, lamps, on(x))), [search(a, why), for(y, lamps, [either, on(y)])]]).
proc(case(88), [while(n < 2, [rrobin([?(face = 1), either, b]), inc]), [ndet(inc, ?(n > 1)), pi(x, lamps, on(x))]]).
proc(case(89), [search([wndet(?(lit(red)), inc), if(n < 1, star(inc), search([either, ?(n > 0), ?(n < 1)])), ?(n > 1)]), gexec(lit(red), star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)])))]).
proc(case(90), [for(y, lamps, [[inc, shake, a], on(y)]), wndet(search([[], pi(x, lamps, on(x)), ?(face = 1)]), star(ndet(inc, on(red))))]).
proc(case(91), [conc(wndet(inc, b), search([search(either), on(red), ?(lit(red))])), [inc, on(red), [search(pi(x, lamps, on(x)), why), inc]]]).
proc(case(92), [star(either, 3), while(n < 2, [[], inc])]).
proc(case(93), [if(true, [wndet(either, either), either, inc], [shake, either]), [search(?(neg(lit(blue))), why), if(lit(red), shake, ?(n < 1))]]).
proc(case(94), [[search(b, why), for(y, lamps, [either, on(y)])], search(shake)]).
proc(case(95), [rrobin([search(wndet(a, [])), goal(true, star(inc), n > 0, gexec(neg(lit(blue)), ?(n < 2))), for(y, lamps, [pi(x, lamps, on(x)), on(y)])]), conc(ndet(on(red), ?(n < 1)), star(either, 3))]).
proc(case(96), [rrobin([for(y, lamps, [search([a, either, ?(n > 1)]), on(y)]), for(y, lamps, [on(red), on(y)]), wndet(gexec(n > 0, a), goal(lit(red), b, n > 1, a))]), [[on(red), inc], either, star([inc, a])]]).
proc(case(97), [goal(know(face), [on(red), goal(neg(lit(blue)), inc, true, pi(x, lamps, on(x))), a], know(face), ?(ready)), star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)]))]).
proc(case(98), [[search([while(n < 2, [a, inc]), either, ?(true)]), ?(n > 0), gexec(know(face), search([inc, a, ?(ready)]))], goal(n > 1, [search(inc, why), []], n > 1, [a, pi(x, lamps, on(x)), inc])]).
proc(case(99), [for(y, lamps, [?(n < 2), on(y)]), search(?(know(face)))]).
proc(case(100), [rrobin([conc(inc, star([inc, a])), gexec(lit(red), a), rrobin([pi(x, lamps, on(x)), inc, on(red)])]), star(ndet(inc, on(red)))]).
proc(case(101), [for(y, lamps, [search([on(red), pi(x, lamps, on(x)), ?(true)]), on(y)]), while(n < 2, [inc, inc])]).
proc(case(102), [[[inc, a], [], []], search([either, inc, ?(n > 1)])]).
proc(case(103), [goal(n < 1, inc, lit(red), gexec(ready, on(red))), while(n < 2, [star([inc, star(inc)]), inc])]).
proc(case(104), [gexec(n > 1, []), goal(know(face), b, n > 1, star([inc, a]))]).
proc(case(105), [wndet([[], inc, a], while(n < 2, [pi(x, lamps, on(x)), inc])), goal(n > 0, inc, ready, [b, inc, []])]).
proc(case(106), [ndet(gexec(n > 0, wndet(?(ready), b)), conc(if(n > 1, inc, pi(x, lamps, on(x))), [pi(x, lamps, on(x)), on(red), inc])), [conc(?(n < 1), b), search([])]]).
proc(case(107), [search([ndet(rrobin([b, inc, on(red)]), search([shake, b, ?(know(face))])), inc, ?(true)]), search([search(shake, why), a])]).
proc(case(108), [conc(star(?(neg(lit(blue))), 2), if(neg(lit(blue)), inc, on(red))), star([inc, a])]).
proc(case(109), [ndet(star(?(true), 1), rrobin([?(n > 1), shake, pi(x, lamps, on(x))])), goal(neg(lit(blue)), star(pi(x, [?(member(x, [red, blue])), on(x), star(inc)])), n > 1, goal(neg(lit(blue)), inc, face = 1, either))]).
proc(case(110), [for(y, lamps, [if(know(face), rrobin([?(true), either, a]), star([], 1)), on(y)]), [star(ndet(inc, on(red))), gexec(face = 1, a), shake]]).
proc(case(111), [ndet(inc, if(lit(red), inc, a)), for(y, lamps, [inc, on(y)])]).
proc(case(112), [search([[inc, inc, []], pi(x, lamps, on(x)), ?(n > 0)]), rrobin([inc, if(ready, on(red), b), on(red)])]).
proc(case(113), [goal(know(face), either, n > 0, goal(n < 2, inc, lit(red), b)), [search(either, why), if(know(face), on(red), inc)]]).
proc(case(114), [ndet([on(red), either], inc), star(star(inc, 1), 3)]).
proc(case(115), [star(conc(while(n < 2, [inc, inc]), pi(x, lamps, on(x))), 2), [while(n < 2, [inc, inc]), for(y, lamps, [inc, on(y)]), gexec(n > 1, inc)]]).
proc(case(116), [search(b), [search(shake, why), goal(neg(lit(blue)), [], n < 2, ?(neg(lit(blue))))]]).
proc(case(117), [if(lit(red), rrobin([search(pi(x, lamps, on(x))), [], search(inc)]), conc(inc, ?(n < 2))), ndet(?(n < 1), inc)]).
proc(case(118), [for(y, lamps, [ndet(while(n < 2, [inc, inc]), on(red)), on(y)]), gexec(n > 1, rrobin([on(red), a, inc]))]).
proc(case(119), [[inc, [search(wndet(inc, ?(n < 1)), why), search(on(red))], goal(n < 1, inc, face = 1, pi(x, lamps, on(x)))], while(n < 2, [while(n < 2, [shake, inc]), inc])]).
proc(case(120), [search([[search(b, why), ?(ready)], while(n < 2, [inc, inc]), ?(n < 2)]), star(ndet(inc, on(red)))]).
