"""Hypothesis strategies for `.golog` text."""

from hypothesis import strategies as st

from golog_executive.language.values import Text, show_value


def formats(*forms, parts):
    return st.builds(str.format, st.sampled_from(forms), *parts)


# Several of these names are keywords elsewhere in the grammar.
names = st.sampled_from(["x", "cup", "on", "order", "count", "s", "android", "café", "min", "add"])
literals = st.one_of(
    st.integers(0, 10**9).map(str),
    st.floats(0, 1e30).map(repr).filter(lambda text: text[0] != "-"),
    st.text(max_size=5).map(lambda text: show_value(Text(text))),
    st.sampled_from(["true", "false", "none"]),
)
OPERATORS = ["+", "-", "*", "/", "div", "mod", "=", "!=", "<", ">=", "and", "or", "implies"]
expressions = st.recursive(
    names | literals,
    lambda inner: formats(
        *(f"({{0}}) {operator} ({{1}})" for operator in OPERATORS),
        *("not ({0})", "-({0})", "{2}({0}, {1})", "({0}) in {2}", "({0}) not in {{({1}), 2}}"),
        *("({0}) in ({1})..9", "if ({0}) then ({1}) else {2}", "exists {2}: t, y where {0}"),
        *("forall {2}: t holds {0}", "count {2} where {0}", "sum {2}: 1..3 where ({0}) of {1}"),
        *("[({0}), {1}]", "({0}).{2}", "({0})[{1}]", "({0})[:({1})]", "({0}).with({2}: {1})"),
        *("[({0}) for {2} in [] sorted by {1}]", "({0}) in [{1}]", "count y in {2} where {0}"),
        parts=(inner, inner, names),
    ),
    max_leaves=6,
)
statements = st.recursive(
    formats(
        *("{1}", "{1}({0})", "start {1}({0})", "cancel {1}(_)", "test {0}", "{1} := {0}", "wait"),
        *("wait ({0}) ms", "fail {0}", "sleep 2 * ({0}) s", "sleep until {0}", "add {1}({0})"),
        "add {1} priority ({0}) within 5 min else {1}",
        *("let {1} = {0}", "var {1}: list of int or none = {0}", "{1}.x[{0}] := 1", "break"),
        *("return [{0}]", "achieve not ({0})"),
        parts=(expressions, names),
    ),
    lambda inner: formats(
        *("{0}; {1}", "{0}\n{1}", "if {2} {{ {0} }}", "if {2} {{ {0} }}\nelse {{ {1} }}"),
        *("while {2} {{ {0} }}", "for x: t where {2} {{ {0} }}", "whenever {2} {{ {0} }}"),
        *("pick x: t minimizing {2} {{ {0} }}", "either {{ {0} }} or {{ {1} }} or {{}}"),
        *("concurrent {{ {0} }} and {{ {1} }}", "prioritized {{ {0} }}\nthen {{ {1} }}"),
        *("repeat concurrently {{ {0} }}", "reexec {{ {0} }}", "search minimizing {2} {{ {0} }}"),
        *("try {{ {0} }} catch why {{ {1} }}", "within 5 min {{ {0} }}"),
        "monitored brave goal {2} {{ {0} }}",
        *("retry 3 pause 1 s {{ {0} }}", "guarded by [{2}] {{ {0} }}", "for x in [{2}] {{ {0} }}"),
        parts=(inner, inner, expressions),
    ),
    max_leaves=4,
)
