"""A pandas column meets an array by its labels, or is refused. It is never silently misread."""

from datetime import date, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import crc_fast as crc

NAMES = ["dig", "pour", "roof"]
BY_NAME = pd.Series({"roof": 3, "dig": 1, "pour": 2})


@pytest.fixture
def p():
    return crc.Problem()


@pytest.fixture
def start(p):
    return crc.array(p.add_ranges(NAMES, 0, 20))


def texts(elements):
    return list(map(str, elements))


def test_a_series_goes_by_the_names_of_the_variables(start):
    assert texts(start >= BY_NAME) == ["dig >= 1", "pour >= 2", "roof >= 3"]
    assert texts(BY_NAME + start[1:]) == ["2 + pour", "3 + roof"]
    assert texts(start[BY_NAME != 2]) == ["dig", "roof"]
    assert str(start[:2] @ BY_NAME) == "1 * dig + 2 * pour"


def test_names_count_for_variables_of_different_kinds_too(p):
    mixed = crc.array([p.add_variable("dig", range(3)), p.add_variable("roof", [0.5, 1.5])])
    assert texts(mixed <= BY_NAME) == ["dig <= 1", "roof <= 3"]


def test_the_columns_of_a_filtered_frame_go_together(start):
    links = pd.DataFrame({"before": [0, 0, 1], "after": [1, 2, 2], "lag": [4, 0, 6]})
    kept = links[links.lag > 0]
    gaps = start[kept.after] - start[kept.before]
    assert texts(gaps >= kept.lag) == ["pour - dig >= 4", "roof - pour >= 6"]
    assert texts(gaps[1:] >= kept.lag[1:]) == texts(gaps[kept.lag > 4] >= 6) == ["roof - pour >= 6"]
    assert texts(start[links.lag > 0] >= kept.lag) == ["dig >= 4", "roof >= 6"]
    assert texts(np.diff(start[kept.after])) == ["roof - pour"]


def test_a_series_of_variables_keeps_its_labels(start):
    labelled = crc.array(pd.Series(list(start), index=["c", "a", "b"]))
    assert texts(labelled <= pd.Series({"a": 1, "b": 2, "c": 3})) == [
        "dig <= 3",
        "pour <= 1",
        "roof <= 2",
    ]
    assert texts((labelled[:1] + np.arange(3))[1:]) == ["dig + 1", "dig + 2"]
    assert texts((labelled[:1] + np.arange(2)) <= pd.Series([4, 5]))[1] == "dig + 1 <= 5"


def test_a_frame_meets_a_flat_array_by_the_labels_along_that_array(start):
    frame = BY_NAME.to_frame("days")
    assert texts((start >= frame.T).ravel()) == ["dig >= 1", "pour >= 2", "roof >= 3"]
    assert texts(start @ frame) == texts([start @ BY_NAME])
    assert texts(start.__rmatmul__(frame.T)) == texts([start @ BY_NAME])
    with pytest.raises(ValueError, match="to_numpy"):
        _ = start >= frame


def test_a_series_on_the_left_of_a_product_goes_by_position_as_pandas_has_it(start):
    assert str(BY_NAME @ start) == "3 * dig + 1 * pour + 2 * roof"


@pytest.mark.parametrize(
    ("write", "error", "message"),
    [
        (lambda x: x <= pd.Series([1, 2, 3], index=[2, 0, 1]), ValueError, "to_numpy"),
        (lambda x: x <= BY_NAME[:2], ValueError, "names of the variables"),
        (lambda x: x - x[::-1] <= BY_NAME, ValueError, "to_numpy"),
        (lambda x: x[None] <= BY_NAME, ValueError, "to_numpy"),
        (lambda x: x[pd.Series([0], [8])] <= pd.Series([1], [9]), ValueError, "the other side"),
        (lambda x: x @ pd.Series([2]) <= 1, ValueError, "no product"),
        (lambda x: x <= pd.Series([1, None, 3]), ValueError, "NaN"),
        (lambda x: x <= pd.Series([1, pd.NA, 3], dtype="Int64"), ValueError, "NaN"),
        (lambda x: x <= pd.Series([1, pd.NA, 3]), TypeError, r"at element \[1\].*<NA>"),
        (lambda x: x[pd.Series([True, pd.NA, False], dtype="boolean")], IndexError, "<NA>"),
        (lambda x: crc.cost(x, pd.DataFrame(np.eye(3, 21))), TypeError, "to_numpy"),
    ],
)
def test_a_column_that_does_not_fit_is_refused(p, start, write, error, message):
    with pytest.raises(error, match=message):
        p.add(write(start))
    assert not p.constraints


def test_nullable_integers_keep_every_digit(start):
    limits = pd.Series([2**60 + 1, 2, 3], dtype="Int64")
    assert str((start <= limits)[0]) == f"dig <= {2**60 + 1}"


def test_columns_of_times(p):
    day = p.add_array("day", 3, crc.Domain.workdays(date(2027, 3, 1), date(2027, 3, 31)))
    p.add(np.diff(day) >= pd.Series(pd.to_timedelta([2, 3], unit="D")))
    p.add(pd.Series([date(2027, 3, 2)] * 3) <= day)
    assert [each.day for each in crc.bounds(p)[day][0].tolist()] == [2, 4, 8]
    with pytest.raises(ValueError, match="NaT"):
        p.add(np.diff(day) >= pd.Series(pd.to_timedelta([2, None], unit="D")))
    with pytest.raises((TypeError, ValueError), match=r"at element \[1\]"):
        p.add(day[:2] >= [date(2027, 3, 2), pd.NaT])


def test_row_numbers_of_two_frames_are_not_matched():
    x = crc.Problem().add_array("x", 3, range(9))
    links, duration = pd.DataFrame({"i": [1, 0], "j": [2, 1]}), pd.Series([2, 3, 4])
    with pytest.raises(ValueError, match="to_numpy"):
        x[links.i] + duration[links.i]
    assert repr(x[links.i] + links.i.map(duration)) == "array([x[1] + 3, x[0] + 2])"


def test_a_frame_s_index_picks_elements_that_fit_its_columns():
    x = crc.Problem().add_array("x", 3, range(9))
    frame = pd.DataFrame({"y": [5, 3, 4]}).sort_values("y")
    assert repr(x[frame.index] - frame.y) == "array([x[1] - 3, x[2] - 4, x[0] - 5])"


TENTHS = np.float32([0.1, 0.2])


@pytest.mark.parametrize(
    ("first", "second", "limits"),
    [
        (TENTHS, [0.3, 0.4], [0.1, 0.3, 0.2, 0.4]),
        (TENTHS, [3, 4], [0.1, 3, 0.2, 4]),
        ([2**53 + 1, 0], [1.5, 2.5], [2**53 + 1, 1.5, 0, 2.5]),
        ([-1, 0], np.uint64([2**60 + 1, 1]), [-1, 2**60 + 1, 0, 1]),
    ],
)
def test_columns_of_different_types_keep_their_values(p, first, second, limits):
    cells = p.add_array("cell", (2, 2), range(2**61))
    conditions = cells <= pd.DataFrame({0: first, 1: second})
    assert [each.operands[1] for each in conditions.ravel()] == limits


@pytest.mark.parametrize("kind", [np.asarray, list, pd.Series])
def test_numpys_functions_keep_the_decimals_of_narrow_floats(start, kind):
    assert str(np.dot(kind(TENTHS), start[:2])) == "0.1 * dig + 0.2 * pour"
    assert texts(np.diff(start[:1], prepend=kind(TENTHS[:1]))) == ["dig - 0.1"]


def test_numpys_functions_keep_nanoseconds_as_times(p):
    noon = p.add_array("noon", 1, [datetime(2027, 3, 1, 12)])
    (since,) = np.diff(noon, prepend=np.array(["2027-03-01"], dtype="datetime64[ns]"))
    assert crc.solve(p).value(since) == timedelta(hours=12)


def test_a_categorical_column_keeps_the_decimals_of_narrow_floats():
    assert list(crc.Domain(pd.Series(TENTHS, dtype="category"))) == [0.1, 0.2]


def test_the_categories_of_a_column_need_have_no_type():
    class PolarsColumn(list):
        dtype = SimpleNamespace(categories=object())

    assert list(crc.Domain(PolarsColumn("ab"))) == ["a", "b"]
