"""Numbers of every kind that users write, and the exact number that each one means."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias, TypeGuard, TypeVar, cast

import numpy as np

# A number as a user may write it.
Number: TypeAlias = int | float | Fraction | Decimal | np.integer | np.floating | np.bool_
# A finite number, without rounding.
Rational: TypeAlias = int | Fraction
# A number without rounding. The only floats among these are the two infinities.
Exact: TypeAlias = int | Fraction | float

# Two numbers below this can be added or subtracted in 64 bits.
SAFE = 2**62

Given = TypeVar("Given")

_FINER_THAN_PYTHON = ("ns", "ps", "fs", "as")


def plain(value: Given) -> Given:
    """Convert a NumPy scalar to the Python value that it stands for. Leave anything else.

    A narrow float becomes the decimal that it prints as, so float32(0.1) is 0.1.
    """
    if not isinstance(value, np.generic):
        return value
    converted: object
    if isinstance(value, np.datetime64 | np.timedelta64):
        converted = _plain_time(value).item() if _fits_python(value) else value
    elif isinstance(value, np.float16 | np.float32) and not value.is_integer():
        converted = float(str(value))
    else:
        converted = value.item()
    return cast("Given", converted)


def _plain_time(value: np.datetime64 | np.timedelta64) -> np.generic:
    """Express a time in microseconds, if its own unit is finer than Python's."""
    unit, _ = np.datetime_data(value.dtype)
    return value.astype(f"{value.dtype.kind}8[us]") if unit in _FINER_THAN_PYTHON else value


def _fits_python(value: np.datetime64 | np.timedelta64) -> bool:
    """Whether a date, datetime or timedelta can hold this time. If not, item() gives a count."""
    coarse = _plain_time(value)
    return bool(coarse == value) and not isinstance(coarse.item(), int | None)


def plain_list(values: Iterable[Given]) -> list[Given]:
    """List some values, with every NumPy scalar among them made plain."""
    dtype = getattr(values, "dtype", None)
    # A categorical column of pandas has the type of its categories. Those of polars have none.
    dtype = getattr(getattr(dtype, "categories", None), "dtype", dtype)
    if isinstance(dtype, np.dtype) and dtype in (np.float16, np.float32):
        # Through NumPy, because pandas would widen them first, and so change their decimals.
        return list(map(plain, np.asarray(values)))
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind not in "mMO":
        return list(values.tolist())
    return list(map(plain, values))


def is_number(value: object) -> TypeGuard[int | float | Fraction | Decimal]:
    return isinstance(value, int | float | Fraction | Decimal)


def exact(number: object) -> Exact:
    """Convert a number without rounding: to an int if it is whole, else a Fraction or infinity.

    A float that is not whole means the decimal that it prints as, so 0.1 is one tenth.
    """
    if type(number) is int:
        return number
    value = plain(number)
    if isinstance(value, int):
        return int(value)
    if not isinstance(value, float | Fraction | Decimal | np.floating):
        raise TypeError(f"expected a number, not {value!r}")
    if value != value:
        raise ValueError("NaN cannot be part of a constraint")
    if value in (math.inf, -math.inf):
        return float(value)
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1:
        return int(numerator)
    if isinstance(value, float | np.floating):
        numerator, denominator = Decimal(str(value)).as_integer_ratio()
    return Fraction(numerator, denominator)


def coefficient(number: object) -> Rational:
    """Convert a number without rounding, and refuse an infinite one."""
    factor = exact(number)
    if isinstance(factor, float):
        raise TypeError(f"a coefficient must be finite, not {number}")
    return factor


def common_unit(numbers: Iterable[Rational]) -> Rational:
    """The greatest common divisor of some rationals, or 1 if all of them are zero."""
    listed = list(numbers)
    numerator = math.gcd(*(number.numerator for number in listed)) or 1
    denominator = math.lcm(*(number.denominator for number in listed))
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def decimal_of(number: Rational) -> Decimal | None:
    """The Decimal that equals `number`, whatever the context's precision, if there is one."""
    denominator = number.denominator
    for places in range(denominator.bit_length()):
        if 10**places % denominator == 0:
            return Decimal(f"{number.numerator * 10**places // denominator}e-{places}")
    return None
