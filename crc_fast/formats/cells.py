"""Numbers as people and spreadsheets write them in a cell."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from crc_fast.formats.document import excerpt
from crc_ref.model import FormatError

_UNBOUNDED = {"", "inf", "infinity", "∞"}
# Thousands apart by spaces, by apostrophes, or by a mark that comes twice or before the other.
_GROUPED = re.compile(r"[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
# Only other shapes of the same sign. Unicode's own normalisation would make 102 of 10².
_SAME = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
_SAME |= dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), ord(" "))


def number_in(cell: str, heading: str) -> int | float | None:
    """None where a min or a max is blank or unbounded."""
    text = cell.translate(_SAME)
    sign, digits = (text[0], text[1:]) if text.startswith(("-", "+")) else ("", text)
    if not text or (digits.casefold() in _UNBOUNDED - {""} and (sign == "-") == (heading == "min")):
        return None
    if _AMBIGUOUS.fullmatch(digits):
        raise FormatError(
            f"{heading} {cell!r} could be thousands or a fraction: drop the mark or a digit"
        )
    if grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    digits = digits.replace(",", ".")
    if len(digits) > 30 or not _PLAIN.fullmatch(digits):
        raise FormatError(f"{heading} is {excerpt(cell)}, but must be a number, or blank for none")
    number = Decimal(sign + digits)
    if number == int(number):
        return int(number)
    if math.floor(float(number)) != math.floor(number) or float(number).is_integer():
        raise FormatError(f"{heading} {cell!r} has too many digits for a fraction")
    return float(number)
