"""Arrays do what users of NumPy expect, or refuse clearly and leave the problem as it was."""

import math
import operator
import pickle
import re
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import crc_fast
import crc_ref
from crc_ref.model.storage import store_of
from tests.support.problems import all_solutions

MARCH = crc_ref.Domain.workdays(date(2027, 3, 1), date(2027, 3, 31))


@pytest.fixture
def p():
    return crc_ref.Problem()


@pytest.fixture
def x(p):
    return p.add_array("x", 3, range(10))


@pytest.fixture
def grid(p):
    return p.add_array("g", (2, 3), range(10))


def texts(elements):
    return list(map(str, elements))


@pytest.mark.parametrize(
    "pick",
    [
        lambda a: a[-1],
        lambda a: a[:, ::-2],
        lambda a: a[..., 0],
        lambda a: a[[1, 0], [2, 2]],
        lambda a: a[np.eye(2, 3, dtype=bool)],
        lambda a: a[None, 1],
        lambda a: a[[]],
        lambda a: a.T,
        lambda a: a.reshape(3, -1),
        lambda a: a.reshape((6,)),
        lambda a: a.ravel(),
        lambda a: np.concatenate([a, a[:1]]),
        lambda a: np.stack((a[0], a[1]), axis=1),
        lambda a: np.split(a, 3, axis=1)[2],
        lambda a: np.where([True, False, True], a[0], a[1]),
        lambda a: np.roll(a, 1),
    ],
)
@pytest.mark.parametrize("wrap", [operator.pos, operator.neg, lambda a: a.isin([1])])
def test_elements_are_picked_as_numpy_picks_them(grid, pick, wrap):
    whole = wrap(grid)
    found, expected = pick(whole), pick(np.array([texts(row) for row in whole]))
    assert (found.shape, found.ndim, found.size) == (expected.shape, expected.ndim, expected.size)
    assert texts(found.ravel()) == expected.ravel().tolist()


def test_one_element_is_the_ordinary_variable(p, x, grid):
    assert x[-1] is x[np.int8(2)] is p.variable("x[2]")
    assert grid[1, 2] is grid[1][2] is p.variable("g[1][2]")
    assert repr(p.add_array("y", 7, range(2))).endswith("y[5], ...], shape=(7,))")


@pytest.mark.parametrize(
    ("write", "text"),
    [
        (lambda x: [1, 2, 3] - x, "2 - x[1]"),
        (lambda x: np.arange(3) + x, "1 + x[1]"),
        (lambda x: x + [np.int8(1), np.float32(0.1), 2], "x[1] + 0.1"),  # noqa: RUF005
        (lambda x: x + np.array(4), "x[1] + 4"),
        (lambda x: x[0] - x, "x[0] - x[1]"),
        (lambda x: x + list(x[::-1]), "x[1] + x[1]"),
        (lambda x: x + (k for k in range(3)), "x[1] + 1"),
        (lambda x: x * np.float32([0.1, 0.2, 0.3]), "x[1] * 0.2"),
        (lambda x: x + np.ma.array([1, 2, 3]), "x[1] + 2"),
        (lambda x: divmod(x, 2)[1], "x[1] % 2"),
        (lambda x: np.maximum(x, [4, 5, 6]), "maximum(x[1], 5)"),
        (lambda x: np.abs(x), "abs(x[1])"),
        (lambda x: np.diff(x), "x[2] - x[1]"),
        (lambda x: np.diff(x, prepend=x[2:]), "x[1] - x[0]"),
        (lambda x: (x[0] >= 2) ^ (x <= 1), "(x[0] >= 2) ^ (x[1] <= 1)"),
        (lambda x: (x[0] >= 2).implies(x <= 1), "(x[0] >= 2).implies(x[1] <= 1)"),
        (lambda x: x.isin(iter([1, 3])), "x[1].isin([1, 3])"),
        (lambda x: crc_ref.table(x, x[0], iter([(1, 1)])), "table(x[1], x[0], [(1, 1)])"),
    ],
)
def test_an_operation_goes_element_by_element(x, write, text):
    assert str(write(x)[1]) == text


def test_a_plain_truth_value_is_warned_of(p, x):
    with pytest.warns(UserWarning, match="plain True"):
        assert texts(p.add(True & (x <= 1)))[1] == "True & (x[1] <= 1)"


REFUSED = [
    (lambda x: x <= [1, 2], ValueError, r"shapes \(3,\) and \(2,\)"),
    (lambda x: x <= [[1, 2, 3], [1]], ValueError, "one length"),
    (lambda x: x <= [[1, 2, 3], 1], ValueError, "one length"),
    (lambda x: x <= {1, 2, 3}, TypeError, "have an order"),
    (lambda x: x <= [1.0, math.nan, 2.0], ValueError, r"entry \[1\] is NaN"),
    (lambda x: x <= [1, math.nan, 2], ValueError, r"at element \[1\]: NaN"),
    (lambda x: x <= [1, 2, None], TypeError, r"at element \[2\]"),
    (lambda x: x <= np.array([1, "NaT", 2], "m8[D]"), ValueError, r"entry \[1\] is NaT"),
    (lambda x: x <= np.ma.array([1, 2, 3], mask=[0, 1, 0]), ValueError, "masked entries"),
    (lambda x: np.ma.array([1, 2, 3], mask=[0, 1, 0]) <= x, TypeError, "no truth value"),
    (lambda x: x / [1, 0, 2] <= 1, ValueError, r"at element \[1\]: cannot divide"),
    (lambda x: x * [1.0, math.inf, 2.0] <= 1, TypeError, r"at element \[1\].*finite"),
    (lambda x: x * x <= 1, TypeError, "not linear"),
    (lambda x: 1 / x, TypeError, "not linear"),
    (lambda x: x @ x, TypeError, "not linear"),
    (lambda x: x @ 2, ValueError, r"write \*"),
    (lambda x: x @ [1], ValueError, "no product"),
    (lambda x: x[None] @ np.eye(3), ValueError, "flat array"),
    (lambda x: [[1, None, 0]] @ x, TypeError, "None"),
    (lambda x: x[[0, 0]] + x[[0, 1]] <= x[[1, 2]], ValueError, r"x\[2\]"),
    (lambda x: (x[:2] <= x[1:]) & (x[0] <= 5), ValueError, "add each part"),
    (lambda x: x, TypeError, r"at element \[0\]: expected a condition"),
    (lambda x: 1 <= x <= 5, TypeError, "no truth value"),
    (lambda x: x[3], IndexError, "out of bounds"),
    (lambda x: x[[True, False]], IndexError, "boolean index"),
    (lambda x: x[[0, math.nan]], IndexError, r"holds \[0.0, nan\]"),
    (lambda x: x[np.ma.array([0, 1], mask=[0, 1])], IndexError, "none missing"),
    (lambda x: x[x >= 1], TypeError, "cannot pick elements"),
    (lambda x: x[:1].reshape(()), ValueError, "at least one axis"),
    (lambda x: x[:0].max(), ValueError, "empty array has no maximum"),
    (lambda x: np.sqrt(x), TypeError, "numpy.sqrt cannot take"),
    (lambda x: np.add.reduce(x), TypeError, "numpy.add cannot take"),
    (lambda x: np.asarray(x, dtype=int), TypeError, "no values until it is solved"),
    (lambda x: crc_ref.array(x[0]), TypeError, "takes a list"),
    (lambda x: crc_ref.array([1, 2]), TypeError, "for constants"),
    (lambda x: [x <= 5, x[0] <= 1, "x"], TypeError, "expected a condition"),
    (lambda x: [x <= 5, [x[0] + 1]], TypeError, "expected a condition"),
    (lambda x: {x[0] <= 5}, TypeError, "a list or an array"),
    (lambda x: np.array([True]), TypeError, "a list or an array"),
    (lambda x: [x <= 5, crc_ref.Problem().add_array("y", 2, [0, 1])], ValueError, "another"),
]


@pytest.mark.parametrize(("write", "error", "message"), REFUSED)
def test_a_mistake_is_refused_and_adds_nothing(p, x, write, error, message):
    with pytest.raises(error, match=message):
        p.add(write(x), name="bad")
    assert repr(p.add(x[0] >= 9)) == "<c0: x[0] >= 9>"
    assert crc_fast.bounds(p)[x][1].tolist() == [9, 9, 9]


def test_lists_of_conditions_are_named_by_their_indices(p, x, grid):
    added = p.add([x[0] <= 1, grid[:, :1] <= 2, (c for c in [x[1] <= 3])], name="a")
    assert [each.name for each in added] == ["a[0]", "a[1][0][0]", "a[1][1][0]", "a[2][0]"]
    assert [each.name for each in p.add(x[:2] <= 4)] == ["c4", "c5"]
    with pytest.raises(TypeError, match="must be a string"):
        p.add(x <= 1, name=3)


def test_an_empty_array_adds_nothing_and_sums_to_zero(crc, p, x):
    none = p.add_array("none", (0, 10**12), range(3))
    assert len(p.add(x[:0] - x[3:] >= [], name="lag")) == len(p.add([])) == 0
    assert none.sum() == x[:0] @ [] == 0
    assert texts(np.zeros((2, 0)) @ x[:0]) == ["0", "0"]
    assert len(p.add_linear(1, x[:0], -1, x[:0], 0)) == 0
    assert crc.solve(p, minimize=x[:0].sum()).value(crc.array([])).shape == (0,)


def test_sums_extremes_and_products_have_numpys_values(crc, p, grid):
    numbers = np.array([[3, 1, 4], [1, 5, 9]])
    p.add(grid == numbers)
    result = crc.solve(p)
    for work in [
        *(operator.methodcaller(name, axis) for name in ("sum", "max", "min") for axis in (0, -1)),
        np.sum,
        np.amax,
        np.diff,
        lambda a: np.sum(a=a),
        lambda a: np.cumsum(a=a),
        lambda a: np.min(a, axis=1),
        lambda a: np.diff(a, axis=0),
        lambda a: a @ [1, 0, 2],
        lambda a: np.array([2, -1]) @ a,
        lambda a: [[1, 0, -1], [0, 0, 0]] @ a[0],
        lambda a: np.matmul(a[1], np.arange(6).reshape(3, 2)),
        lambda a: np.dot([1, 2, 3], a[0]),
        lambda a: (a - a.sum()).sum(),
        lambda a: a + [[1, 2, 3], [0.5, 1.5, 2.5]],  # noqa: RUF005 - it is no list
    ]:
        assert np.array_equal(result.value(work(grid)), work(numbers))


def test_each_row_of_a_sparse_matrix_is_a_constraint(p, x):
    added = p.add(np.array([[1, -1, 0], [0, 2, -1]]) @ x <= [0, 1])
    assert texts(added) == ["1 * x[0] + -1 * x[1] <= 0", "2 * x[1] + -1 * x[2] <= 1"]


def test_costs_are_shared_or_given_for_each_variable(crc, p):
    size = p.add_array("size", 2, ["S", "M", "L"])
    shared, own = crc.cost(size, {"S": 3, "M": 1, "L": 2}), crc.cost(size, [[0, 5, 5], [5, 5, 0]])
    assert crc.solve(p, minimize=shared.sum()).value(size).tolist() == ["M", "M"]
    assert crc.solve(p, minimize=own.sum()).value(size).tolist() == ["S", "L"]


@pytest.mark.parametrize("kind", [tuple, frozenset])
def test_a_collection_is_one_value_to_variables_over_such(p, kind):
    cell = p.add_array("cell", 2, [kind([0]), kind([0, 1])])
    p.add(cell == kind([0, 1]))
    assert crc_fast.solve(p).value(cell).tolist() == [kind([0, 1])] * 2


def test_numbers_never_wrap_round(p, x):
    p.add(x * np.int8([100, -128, 127]) * np.int8(100) <= np.uint64([20000, 2**64 - 1, 12700]))
    p.add(x * 2**62 >= [2**62, 2**64, -(2**70)])
    assert [side.tolist() for side in crc_fast.bounds(p)[x]] == [[1, 4, 0], [2, 9, 1]]
    assert crc_fast.solve(p, maximize=x.sum()).value(x * 2**62)[1] == 9 * 2**62


def test_lists_of_numbers_beyond_64_bits_stay_exact(p, x):
    huge = p.add_variable("huge", [2**70, 2**70 + 1])
    p.add(huge - x >= [2**70 + 1, 2**70, 2**70 - 1])
    assert crc_fast.bounds(p)[x][1].tolist() == [0, 1, 2]
    assert crc_fast.solve(p).value(crc_ref.array([huge]) + 1).tolist() == [2**70 + 2]


def test_a_condition_without_rows_joins_each_element(p, x):
    p.add((x >= 3) & (x[0] % 4 == 0))
    assert crc_fast.bounds(p)[x][0].tolist() == [4, 3, 3]


def test_each_element_of_an_array_of_flags_must_be_boolean(p, x):
    with pytest.raises(TypeError, match=r"at element \[1\]: expected a condition"):
        p.add(crc_ref.array([p.add_variable("flag", range(2)), x[0]]))


def test_constants_among_the_elements_are_their_own_values(p, x):
    result = crc_fast.solve(p, maximize=x.sum())
    assert result.value(np.where([True, False, True], x, 4)).tolist() == [9, 4, 9]


def test_times_in_the_other_order_of_bytes_keep_their_values(p):
    day = p.add_array("day", 2, MARCH)
    p.add(day >= np.array(["2027-03-03", "2027-03-09"], np.dtype("M8[D]").newbyteorder()))
    assert crc_fast.bounds(p)[day][0].tolist() == [date(2027, 3, 3), date(2027, 3, 9)]


def test_a_day_that_is_no_date_is_refused_wherever_it_stands(p):
    with pytest.raises(TypeError, match=r"at element \[1\]"):
        p.add(p.add_array("day", 2, MARCH) <= np.array(["2027-03-03", "12027-03-09"], "M8[D]"))


def test_a_duration_never_equals_a_number(crc, p, x):
    wait = p.add_array("wait", 3, [timedelta(0), timedelta(hours=1)])
    with pytest.warns(UserWarning, match="never equal"):
        p.add(x == wait)
    assert not crc.solve(p)


def test_a_long_chain_of_operations_does_not_run_out_of_stack(p, x):
    total, nested = x, x[0]
    for _ in range(1500):
        total += 1
    for _ in range(150):
        nested += 1
    assert crc_fast.solve(p, minimize=total.sum()).objective == 4500
    assert crc_fast.solve(p, minimize=x.sum()).value(x + nested).tolist() == [150] * 3


def test_changing_a_numpy_array_afterwards_changes_nothing(p, x):
    index, limits = np.array([2]), np.array([5])
    condition, shifted = x[index] >= limits, x[:1] + limits
    index[0] = limits[0] = 0
    assert texts(p.add(condition)) == ["x[2] >= 5"]
    result = crc_fast.solve(p, minimize=x.sum())
    result.value(x)[:] = result.value(shifted)[:] = 7
    assert (result.value(x).tolist(), str(shifted[0])) == ([0, 0, 5], "x[0] + 5")


@pytest.mark.parametrize("ends", [lambda a: a, list, iter, np.asarray])
def test_bulk_calls_take_variables(p, x, ends):
    assert texts(p.add_linear(1, ends(x[:2]), -1, x[2], 0)) == [
        "x[0] - x[2] <= 0",
        "x[1] - x[2] <= 0",
    ]
    unlike = crc_ref.array([x[0], p.add_variable("w", list("abcdefghij"))])
    added = p.add_intervals(ends(unlike), ends(x[1:]), [[0] * 10] * 2, [[1] * 10] * 2)
    assert [texts(each.variables) for each in added] == [["x[0]", "x[1]"], ["w", "x[2]"]]


def test_bulk_calls_refuse_what_is_not_their_own_variable(p, x):
    with pytest.raises(ValueError, match="another problem"):
        p.add_linear(1, crc_ref.Problem().add_array("y", 3, range(3)), -1, x, 0)
    with pytest.raises(TypeError, match="expected a variable"):
        p.add_linear(1, x + 1, -1, x, 0)
    assert not p.constraints


@pytest.mark.parametrize("others", [[], list("abcdefgh")])
def test_no_two_variables_share_a_name(p, others):
    p.add_variables(["a[1]", "b[0][1]", 7, *others], range(2))
    p.add_array("c", (2, 2), range(2))
    count = len(p.variables)
    for clash, name in [
        (lambda: p.add_array("a", 2, range(2)), "a[1]"),
        (lambda: p.add_array("b", (2, 2), range(2)), "b[0][1]"),
        (lambda: p.add_array("b[0]", 2, range(2)), "b[0][1]"),
        (lambda: p.add_array("c[1]", 1, range(2)), "c[1][0]"),
        (lambda: p.add_array("c", 1, range(2)), "c"),
        (lambda: p.add_variable("c[1][1]", range(2)), "c[1][1]"),
        (lambda: p.add_ranges(["z", "c[0][0]"], 0, 1), "c[0][0]"),
        (lambda: p.add_variables("zz", range(2)), "z"),
    ]:
        with pytest.raises(ValueError, match=re.escape(f"named {name!r}")):
            clash()
    assert len(p.variables) == count
    p.add_array("a", 1, range(2))
    p.add_variables(["c[2][0]", "c[0]", "c[01][0]", "d[0]"], range(2))
    assert all(p.variable(v.name) is v for v in p.variables)
    assert store_of(p).names[-2:] == ["c[01][0]", "d[0]"]


@pytest.mark.parametrize(
    ("name", "shape", "error"),
    [
        ("a", (10**6, 10**6), crc_ref.LimitError),
        ("a[0]", 10**12, crc_ref.LimitError),
        ("a", -1, ValueError),
        ("a", 2.0, TypeError),
        ("a", (), TypeError),
        (1, 2, TypeError),
    ],
)
def test_a_bad_shape_is_refused_before_memory_is_taken(p, name, shape, error):
    with pytest.raises(error):
        p.add_array(name, shape, range(2))
    assert not p.variables


def test_too_many_constraints_are_refused_before_memory_is_taken(p):
    y = p.add_array("y", 10**6, range(2))
    pairs = y[:, None] - y + np.ones(10**6) <= 1
    assert repr(pairs).endswith("shape=(1000000, 1000000))")
    with pytest.raises(crc_ref.LimitError, match="constraints"):
        p.add(pairs)


def test_a_conflict_and_a_proof_name_the_element(crc, p):
    start = p.add_array("start", 20, range(5))
    p.add(np.diff(start) >= np.where(np.arange(19) == 17, 100, 0), name="lag")
    assert repr(list(crc.conflict(p))) == "[<lag[17]: start[18] - start[17] >= 100>]"
    assert "lag[17]" in str(crc_fast.explain(p))


def test_a_copy_takes_arrays_of_the_variables_that_it_shares(p, x):
    q = p.copy()
    own, later = q.add_array("y", 3, range(3)), p.add_array("z", 3, range(3))
    q.add(np.concatenate([x, own]) == 1)
    assert all_solutions(crc_fast, q) == [(1,) * 6]
    for stray in (later <= 1, np.concatenate([own, later]) <= 1, (x <= 1) | (later[0] <= 1)):
        with pytest.raises(ValueError, match="problem"):
            q.add(stray)


@pytest.mark.parametrize(
    ("domain", "dtype"),
    [
        (range(2, 9), "int64"),
        ([False, True], "bool"),
        ([0.25, 0.5], "float64"),
        (MARCH, "datetime64[D]"),
        ([datetime(2027, 3, 1, 9), datetime(2027, 3, 1, 10)], "datetime64[us]"),
        ([timedelta(0), timedelta(hours=1)], "timedelta64[us]"),
        ([timedelta(0), timedelta.max], "object"),
        ([datetime(2027, 3, 1, h, tzinfo=timezone(timedelta(hours=2))) for h in (8, 9)], "object"),
        ([Decimal("0.1"), Decimal("0.2")], "object"),
        ([Fraction(1, 3), Fraction(1, 2)], "object"),
        ([0, 2**70], "object"),
        (["S", "M"], "object"),
    ],
)
def test_answers_come_in_numpys_own_type_if_that_loses_nothing(crc, p, domain, dtype):
    y, ends = p.add_array("y", (1, 2), domain), [[domain[-1], domain[0]]]
    p.add(y == ends)
    result = crc.solve(p)
    unpickled = pickle.loads(pickle.dumps(result))
    for found in (result.value(y), unpickled.value(y), result.solution[y], *crc.bounds(p)[y]):
        assert (found.dtype, found.tolist()) == (dtype, ends)


def test_a_date_that_is_shifted_by_hours_is_a_datetime(p):
    day = p.add_array("day", 2, MARCH)
    found = crc_fast.solve(p, minimize=list(day)).value(day + np.array([0, 9], "m8[h]"))
    assert found.tolist() == [date(2027, 3, 1), datetime(2027, 3, 1, 9)]


def test_there_is_no_value_for_what_was_not_solved(p, x):
    result = crc_fast.solve(p)
    for later in (p.add_array("y", 3, range(3)), p.add_array("z", 3, [False, True])):
        for asked in (
            later,
            later.sum(),
            np.concatenate([x, later]),
            np.concatenate([x, later]) + 1,
        ):
            with pytest.raises(ValueError, match="not among the variables"):
                result.value(asked)
    with pytest.raises(KeyError, match="is no variable"):
        crc_fast.bounds(p)[x + 1]
    with pytest.raises(TypeError, match="takes a variable"):
        result.value("x")


def test_arrays_and_their_sums_can_be_pickled(p, x):
    q, late, goal = pickle.loads(pickle.dumps((p, x >= [1, 2, 3], abs(x - 1).sum())))
    q.add(late)
    assert crc_fast.solve(q, minimize=goal).objective == 3


def test_variables_on_different_domains_keep_their_own_values_at_the_same_position():
    p = crc_fast.Problem()
    words = [p.add_variable(name, [f"{name}1", f"{name}2"]) for name in "abc"]
    halves = [p.add_variable(f"x{k}", crc_fast.Domain.grid(1 / k, 9, 1 / k)) for k in (2, 4, 5)]
    result = crc_fast.solve(p)
    assert result.value(crc_fast.array(words)).tolist() == ["a1", "b1", "c1"]
    assert result.value(crc_fast.array(halves)).tolist() == [0.5, 0.25, 0.2]


def test_several_axes_at_once_are_refused_in_plain_words(crc):
    cells = crc.Problem().add_array("cell", (2, 2), range(3))
    with pytest.raises(TypeError, match="axis must be an integer"):
        cells.sum(axis=(0, 1))
