"""Our own JSON, which loses nothing: a file to a Document, and back."""

from crc_fast.formats.json.reader import parse
from crc_fast.formats.json.writer import unparse

__all__ = ["parse", "unparse"]
