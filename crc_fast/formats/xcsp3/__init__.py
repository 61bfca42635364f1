"""XCSP3, for unary and binary constraints: a file to a Document, and back."""

from crc_fast.formats.xcsp3.reader import parse
from crc_fast.formats.xcsp3.writer import unparse

__all__ = ["parse", "unparse"]
