"""Task lists, as project tools export them: a CSV file to a Document that has a Plan."""

from crc_fast.formats.tasks.building import parse
from crc_fast.formats.tasks.reading import HEADING
from crc_fast.formats.tasks.working import WorkingTime

__all__ = ["HEADING", "WorkingTime", "parse"]
