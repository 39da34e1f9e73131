import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discrete import InputError, Orders, Plan, Repeat, Run, Shop, UnsupportedError
from discrete.model import words
from discrete.model.plan import as_schedule
from discrete.quantities import json_number, plain, pretty
from oracles import pieces_of

names = st.text(min_size=1) | st.sampled_from(
    ["a, b*2", "=1+1", "歯車", 'say "x"', "\\u0041", " a"]
)
steps = st.recursive(
    st.builds(Run, names, st.integers(0, 10**12)),
    lambda inner: st.builds(Repeat, st.lists(inner, min_size=1, max_size=3), st.integers(0, 9)),
    max_leaves=8,
)
plans = st.builds(Plan, st.lists(steps, max_size=4))


@given(plans)
def test_text_and_json_parse_back(plan):
    assert as_schedule(str(plan)) == plan
    assert Plan.parse(str(plan).encode("ascii", "backslashreplace").decode()) == plan
    assert Plan.from_list(json.loads(json.dumps(plan.to_list()))) == plan


@given(st.dictionaries(names, plans, min_size=1, max_size=3))
def test_orders_parse_back(given_plans):
    assert as_schedule(str(Orders(given_plans))) == Orders(given_plans)


@given(st.text() | st.text(alphabet='ab,*():;"\\ 019e.-\n'))
def test_any_text_gives_a_plan_or_our_error(text):
    try:
        schedule = as_schedule(text)
    except InputError as error:
        assert str(error).startswith("plan")
    else:
        assert as_schedule(str(schedule)).runs == schedule.runs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a*2,, b", "character 5: expected a part's name"),
        ("(a, b*2", "closing bracket, found the end"),
        ("a*1.5", "character 3: expected a whole number"),
        ("a*-1", "whole number"),
        ('a, "b', "character 4: this quote is never closed"),
        ("a*1e999999999", "limit of 40 digits"),
        ("(" * 100_000, "limit of 150 levels"),
        ("(" * 100 + "a" + ")*1e30" * 100, "limit of 40 digits"),
    ],
    ids=range(8),
)
def test_bad_plans_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        Plan.parse(text)


@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(1, 2)), max_size=8), st.integers(1, 6)
)
def test_folding_keeps_the_pieces(block, times):
    word = words.tidy([("c", 5), *block * times])
    assert pieces_of(Plan.from_word(words.folded(word))) == pieces_of(Plan.from_word(word))


def test_numbers_are_exact():
    shop = Shop.from_times(np.array([[0.1, 0.2]]), np.array([3]))
    assert shop.loads == (Fraction(3, 10), Fraction(3, 5))
    long = Fraction(123456789012345678901, 1000)
    assert repr(json_number(long)) == plain(long) == "123456789012345678.901"
    assert json_number(Fraction(1, 3)) == 1 / 3
    assert (pretty(Fraction(24691, 20)), pretty(Fraction(4000, 3))) == ("1,234.55", "~1,333.333")


def test_a_frame_gives_its_labels():
    frame = pd.DataFrame({"cut": [1, 2], "weld": [3.5, 4]}, index=["x", "y"])
    shop = Shop.from_times(frame)
    assert (shop.machines, shop.names, shop.times[0]) == (("cut", "weld"), ("x", "y"), (1, 3.5))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [[1, -2]]}, "part 'P1', time 2: expected 0 or more"),
        ({"times": [[1, "soon"]]}, "time 2: expected a number"),
        ({"times": [[1, float("nan")]]}, "finite"),
        ({"times": [[1, 2], [3]]}, "part 'P2': expected 2 times"),
        ({"times": [1, 2]}, "row 1: expected a list"),
        ({"times": []}, "at least one part"),
        ({"times": [[1, 2]], "counts": [1.5]}, "count: expected a whole number"),
        ({"times": [[1, 2]], "counts": [1, 2]}, "counts: expected 1"),
        ({"times": [[1], [2]], "names": ["a", "a"]}, "parts 1 and 2 are both named 'a'"),
        ({"times": [[1, 2]], "routes": ["M1"]}, "leaves out 'M2'"),
        ({"times": [[1, 2]], "routes": ["M1>saw"]}, "'saw' is none of the machines"),
    ],
)
def test_bad_shops_name_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Shop.from_times(**arguments)


def test_unsupported_combinations_say_so():
    with pytest.raises(UnsupportedError, match="two machines only"):
        Shop.from_times([[1, 2, 3]], lags=[1])
    with pytest.raises(UnsupportedError, match="routes together with setups"):
        Shop.from_times([[1, 2]], routes=["M2>M1"], setups=[3])
