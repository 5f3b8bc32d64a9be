% Predicates that every file can use. A file's own definition replaces the one here.
% Each clause begins a line with its name, and its further lines are indented.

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
'^'(_, Goal) :- call(Goal).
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
maplist(_, [], [], [], []).
maplist(Goal, [W|Ws], [X|Xs], [Y|Ys], [Z|Zs]) :- call(Goal, W, X, Y, Z), maplist(Goal, Ws, Xs, Ys, Zs).
foldl(_, [], [], Result, Result).
foldl(Goal, [X|Xs], [Y|Ys], Part, Result) :-
    call(Goal, X, Y, Part, Next), foldl(Goal, Xs, Ys, Next, Result).
convlist(_, [], []).
convlist(Goal, [X|Xs], Out) :- ( call(Goal, X, Y) -> Out = [Y|Ys] ; Out = Ys ), convlist(Goal, Xs, Ys).
same_length(Xs, Ys) :- maplist('$any', Xs, Ys).
'$any'(_, _).
nth0(I, Xs, X, Others) :- '$without'(Xs, 0, I, X, Others).
nth1(I, Xs, X, Others) :- '$without'(Xs, 1, I, X, Others).
'$without'([Y|Ys], At, I, X, Others) :- At == I, !, X = Y, Others = Ys.
'$without'([X|Xs], I, I, X, Xs).
'$without'([Y|Xs], At, I, X, [Y|Ys]) :- Next is At + 1, '$without'(Xs, Next, I, X, Ys).
transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Ks, Vs), pairs_keys_values(Flipped, Vs, Ks), keysort(Flipped, Sorted).
map_list_to_pairs(Goal, Xs, Pairs) :- maplist(Goal, Xs, Ks), pairs_keys_values(Pairs, Ks, Xs).
clumped(Xs, Counts) :-
    pairs_keys(Pairs, Xs), !, group_pairs_by_key(Pairs, Runs), maplist('$counted', Runs, Counts).
'$counted'(X - Run, X - N) :- length(Run, N).
predsort(Goal, Xs, Sorted) :- length(Xs, N), N > 1, !,
    Half is N // 2, length(Front, Half), append(Front, Back, Xs),
    predsort(Goal, Front, As), predsort(Goal, Back, Bs), '$merged'(As, Bs, Goal, All), Sorted = All.
predsort(_, Xs, Xs).
'$merged'([A|As], [B|Bs], Goal, All) :- !, call(Goal, Order, A, B), !,
    (   Order = (<) -> All = [A|Rest], '$merged'(As, [B|Bs], Goal, Rest)
    ;   Order = (>) -> All = [B|Rest], '$merged'([A|As], Bs, Goal, Rest)
    ;   All = [A|Rest], '$merged'(As, Bs, Goal, Rest) ).
'$merged'(As, Bs, _, All) :- append(As, Bs, All).

list_to_ord_set(Xs, Set) :- sort(Xs, Set).
ord_memberchk(X, Set) :- member(Y, Set), X == Y, !.
ord_add_element(Set, X, More) :- sort([X|Set], More).
ord_del_element(Set, X, Fewer) :- '$part'(Set, ==(X), _, Fewer).
ord_union(As, Bs, Set) :- append(As, Bs, All), sort(All, Set).
ord_intersection(As, Bs, Set) :- '$part'(As, '$among'(Bs), Set, _).
ord_subtract(As, Bs, Set) :- '$part'(As, '$among'(Bs), _, Set).
ord_subset(As, Bs) :- maplist('$among'(Bs), As).
'$among'(Set, X) :- ord_memberchk(X, Set).

% No goal is put off until later, so the two must be ready for the comparison.
dif(A, B) :- ( A \= B -> true ; A \== B, '$expected'(A - B, 'two terms that can be told apart now') ).
apply(Goal, Arguments) :- Call =.. [call, Goal|Arguments], call(Call).
'>>'(Ps, Goal, A) :- '$lambda'(Ps, Goal, [A]).
'>>'(Ps, Goal, A, B) :- '$lambda'(Ps, Goal, [A, B]).
'>>'(Ps, Goal, A, B, C) :- '$lambda'(Ps, Goal, [A, B, C]).
'>>'(Ps, Goal, A, B, C, D) :- '$lambda'(Ps, Goal, [A, B, C, D]).
'$lambda'(Ps, Goal, Arguments) :-
    ( Ps = Shared / Own -> true ; Own = Ps ), copy_term(Shared - Own - Goal, Shared - Fresh - Copy),
    append(Fresh, More, Arguments), apply(Copy, More).

char_code(Char, Code) :- atom_codes(Char, [Code]).
string_chars(String, Chars) :- '$as_string'(String, atom_chars, Chars).
string_codes(String, Codes) :- '$as_string'(String, atom_codes, Codes).
'$as_string'(String, Way, Parts) :-
    ( var(String) -> call(Way, Atom, Parts), atom_string(Atom, String) ; call(Way, String, Parts) ).
number_codes(N, Codes) :- ( var(N) -> atom_codes(A, Codes), atom_number(A, N) ; atom_codes(N, Codes) ).
name(X, Codes) :-
    ( var(X) -> atom_codes(A, Codes), ( atom_number(A, N) -> X = N ; X = A ) ; atom_codes(X, Codes) ).
atom_concat(A, B, Whole) :- '$concat'(=, A, B, Whole).
string_concat(A, B, Whole) :- '$concat'(atom_string, A, B, Whole).
'$concat'(As, A, B, Whole) :- nonvar(A), nonvar(B), !,
    atomic_list_concat([A, B], Joined), '$text'(As, Joined, Whole).
'$concat'(As, A, B, Whole) :-
    atom_chars(Whole, Chars), append(Front, Back, Chars), '$spells'(As, Front, A), '$spells'(As, Back, B).
sub_atom(Whole, Before, Length, After, Part) :- '$sub'(=, Whole, Before, Length, After, Part).
sub_string(Whole, Before, Length, After, Part) :- '$sub'(atom_string, Whole, Before, Length, After, Part).
'$sub'(As, Whole, Before, Length, After, Part) :-
    atom_chars(Whole, Chars), ( var(Part) -> true ; atom_chars(Part, Middle) ),
    append(Front, Rest, Chars), length(Front, Before),
    append(Middle, Back, Rest), length(Middle, Length), length(Back, After), '$spells'(As, Middle, Part).
'$spells'(As, Chars, Text) :- atomic_list_concat(Chars, Atom), '$text'(As, Atom, Text).
'$text'(As, Atom, Text) :- ( var(Text) -> call(As, Atom, Text) ; atomic_list_concat([Text], Atom) ).

% These depend on their arguments alone, so that a run can be replayed.
random(X) :- '$draw'(0.0, 1.0, X).
random(Low, High, X) :- Low < High, '$draw'(Low, High, X).
random_between(Low, High, X) :- Low =< High, Above is High + 1, '$draw'(Low, Above, X).
random_member(X, Xs) :- '$shuffled'(Xs, [X|_]).
random_permutation(Xs, Ys) :- '$shuffled'(Xs, Ys).
shuffle(Xs, Ys) :- '$shuffled'(Xs, Ys).
