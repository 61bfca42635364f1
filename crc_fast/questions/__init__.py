"""Takes a Problem and gives an answer in the user's names and values.

Each public question has a file, which picks a route and words the answer.
"""

from crc_fast.questions.all_solutions import solutions
from crc_fast.questions.exact_bounds import bounds
from crc_fast.questions.explanation import explain
from crc_fast.questions.facts import counted_analysis, describe
from crc_fast.questions.giving_up import correction
from crc_fast.questions.minimal_conflict import conflict
from crc_fast.questions.one_solution import solve
from crc_fast.questions.pair_distances import distances
from crc_fast.questions.possible_values import feasible_values
from crc_fast.questions.projection import project
from crc_fast.questions.solver import Solver

__all__ = [
    "Solver",
    "bounds",
    "conflict",
    "correction",
    "counted_analysis",
    "describe",
    "distances",
    "explain",
    "feasible_values",
    "project",
    "solutions",
    "solve",
]
