% Predicates that every file can use. A file's own definition replaces the one here.

not(Goal) :- \+ Goal.
once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
forall(Each, Goal) :- \+ ( Each, \+ Goal ).
succ(A, B) :- ( integer(A) -> B is A + 1 ; B > 0, A is B - 1 ).
plus(A, B, C) :- ( var(C) -> C is A + B ; var(B) -> B is C - A ; A is C - B ).

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).
memberchk(X, Xs) :- member(X, Xs), !.
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).
select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).
last(Xs, X) :- append(_, [X], Xs).
reverse(Xs, Ys) :- '$reverse'(Xs, [], Ys).
'$reverse'([], Ys, Ys).
'$reverse'([X|Xs], Done, Ys) :- '$reverse'(Xs, [X|Done], Ys).
nth0(I, Xs, X) :- '$nth'(Xs, 0, I, X).
nth1(I, Xs, X) :- '$nth'(Xs, 1, I, X).
'$nth'([Y|_], At, I, X) :- At == I, !, X = Y.
'$nth'([X|_], I, I, X).
'$nth'([_|Xs], At, I, X) :- Next is At + 1, '$nth'(Xs, Next, I, X).
numlist(Low, High, Xs) :- Low =< High, findall(X, between(Low, High, X), Xs).
permutation([], []).
permutation([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Others), permutation(Others, Ys).
delete(Xs, Unwanted, Ys) :- findall(X, ( member(X, Xs), X \= Unwanted ), Ys).
subtract(Xs, Unwanted, Ys) :- findall(X, ( member(X, Xs), \+ member(X, Unwanted) ), Ys).
sum_list(Xs, Sum) :- '$fold'(Xs, +, 0, Sum).
sumlist(Xs, Sum) :- sum_list(Xs, Sum).
max_list([X|Xs], Max) :- '$fold'(Xs, max, X, Max).
min_list([X|Xs], Min) :- '$fold'(Xs, min, X, Min).
'$fold'([], _, Result, Result).
'$fold'([X|Xs], F, Part, Result) :- Step =.. [F, Part, X], Next is Step, '$fold'(Xs, F, Next, Result).
maplist(_, []).
maplist(Goal, [X|Xs]) :- call(Goal, X), maplist(Goal, Xs).
maplist(_, [], []).
maplist(Goal, [X|Xs], [Y|Ys]) :- call(Goal, X, Y), maplist(Goal, Xs, Ys).

% IndiGolog's sorts: a list, or the name of a predicate that gives one.
domain(X, Sort) :- ( is_list(Sort) -> Xs = Sort ; call(Sort, Xs) ), member(X, Xs).
getdomain(Sort, Xs) :- ( is_list(Sort) -> Xs = Sort ; call(Sort, Xs) ).
rdomain(X, Sort) :- getdomain(Sort, Xs), '$shuffled'(Xs, Ys), member(X, Ys).

% An error is never caught: it fails the task, with its cause.
catch(Goal, _, _) :- call(Goal).
_ ^ Goal :- call(Goal).
compare(Order, A, B) :- ( A @< B -> Order = (<) ; A @> B -> Order = (>) ; Order = (=) ).
findall(X, Goal, Xs, Tail) :- findall(X, Goal, Found), append(Found, Tail, Xs).
setof(X, Goal, Set) :- bagof(X, Goal, Xs), sort(Xs, Set).
bagof(X, Goal, Xs) :-
    '$quantified'(Goal, Bound), term_variables(X - Bound, Own), term_variables(Own - Goal, All),
    append(Own, Free, All), !, findall(Free - X, Goal, Pairs), keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups), member(Free - Xs, Groups).
'$quantified'(Goal, Vs) :- ( nonvar(Goal), Goal = V ^ G -> Vs = [V|Ws], '$quantified'(G, Ws) ; Vs = [] ).
aggregate_all(count, Goal, N) :- !, findall(x, Goal, Xs), length(Xs, N).
aggregate_all(count(_), Goal, N) :- !, aggregate_all(count, Goal, N).
aggregate_all(sum(X), Goal, Sum) :- !, findall(X, Goal, Xs), '$fold'(Xs, +, 0, Sum).
aggregate_all(bag(X), Goal, Xs) :- !, findall(X, Goal, Xs).
aggregate_all(set(X), Goal, Set) :- !, findall(X, Goal, Xs), sort(Xs, Set).
aggregate_all(max(X), Goal, Max) :- !, aggregate_all(max(X, x), Goal, max(Max, _)).
aggregate_all(min(X), Goal, Min) :- !, aggregate_all(min(X, x), Goal, min(Min, _)).
aggregate_all(max(X, W), Goal, max(N, V)) :- !, '$best'(@>=, X, W, Goal, N - V).
aggregate_all(min(X, W), Goal, min(N, V)) :- !, '$best'(@=<, X, W, Goal, N - V).
aggregate_all(Kind, _, _) :- '$expected'(Kind, 'count, sum, bag, set, max or min').
'$best'(Order, X, W, Goal, Best) :-
    findall(N - W, ( Goal, N is X ), Pairs), sort(1, Order, Pairs, [First|_]), Best = First.

append([], []).
append([Xs|Lists], All) :- append(Xs, Rest, All), append(Lists, Rest).
selectchk(X, Xs, Ys) :- select(X, Xs, Rest), !, Ys = Rest.
select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).
nextto(X, Y, Xs) :- append(_, [X, Y|_], Xs).
subset(Xs, Ys) :- maplist('$within'(Ys), Xs).
intersection(Xs, Ys, Zs) :- '$part'(Xs, '$within'(Ys), Zs, _).
union(Xs, Ys, Zs) :- '$part'(Xs, '$within'(Ys), _, Own), append(Own, Ys, Zs).
'$within'(Xs, X) :- memberchk(X, Xs).
list_to_set([], []).
list_to_set([X|Xs], [X|Set]) :- '$part'(Xs, ==(X), _, Others), list_to_set(Others, Set).
is_set(Xs) :- is_list(Xs), sort(Xs, Set), length(Xs, N), length(Set, N).
flatten(Tree, Xs) :- '$flat'(Tree, [], Flat), Xs = Flat.
'$flat'(X, Tail, [X|Tail]) :- var(X), !.
'$flat'([], Tail, Tail) :- !.
'$flat'([X|Xs], Tail, Flat) :- !, '$flat'(X, Rest, Flat), '$flat'(Xs, Tail, Rest).
'$flat'(X, Tail, [X|Tail]).
max_member(Max, Xs) :- sort(0, @>=, Xs, [Max|_]).
min_member(Min, Xs) :- sort(0, @=<, Xs, [Min|_]).
keysort(Pairs, Sorted) :- sort(1, @=<, Pairs, Sorted).
pairs_keys_values([], [], []).
pairs_keys_values([K - V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).
pairs_keys(Pairs, Ks) :- pairs_keys_values(Pairs, Ks, _).
pairs_values(Pairs, Vs) :- pairs_keys_values(Pairs, _, Vs).
group_pairs_by_key([], []).
group_pairs_by_key([K - V|Pairs], [K - [V|Vs]|Groups]) :-
    '$run'(Pairs, K, Vs, Rest), group_pairs_by_key(Rest, Groups).
'$run'([L - V|Pairs], K, [V|Vs], Rest) :- K == L, !, '$run'(Pairs, K, Vs, Rest).
'$run'(Rest, _, [], Rest).
include(Goal, Xs, In) :- '$part'(Xs, Goal, In, _).
exclude(Goal, Xs, Out) :- '$part'(Xs, Goal, _, Out).
partition(Goal, Xs, In, Out) :- '$part'(Xs, Goal, In, Out).
'$part'([], _, [], []).
'$part'([X|Xs], Goal, In, Out) :-
    ( call(Goal, X) -> In = [X|Ys], Out = Zs ; In = Ys, Out = [X|Zs] ), '$part'(Xs, Goal, Ys, Zs).
foldl(_, [], Result, Result).
foldl(Goal, [X|Xs], Part, Result) :- call(Goal, X, Part, Next), foldl(Goal, Xs, Next, Result).
maplist(_, [], [], []).
maplist(Goal, [X|Xs], [Y|Ys], [Z|Zs]) :- call(Goal, X, Y, Z), maplist(Goal, Xs, Ys, Zs).

% These depend on their arguments alone, so that a run can be replayed.
random(X) :- '$draw'(0.0, 1.0, X).
random(Low, High, X) :- Low < High, '$draw'(Low, High, X).
random_between(Low, High, X) :- Low =< High, Above is High + 1, '$draw'(Low, Above, X).
random_member(X, Xs) :- '$shuffled'(Xs, [X|_]).
random_permutation(Xs, Ys) :- '$shuffled'(Xs, Ys).
shuffle(Xs, Ys) :- '$shuffled'(Xs, Ys).
