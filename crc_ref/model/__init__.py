"""The declarative model that both packages share: data and meaning, and no solving.

It takes variables and conditions as users write them, and gives a Store of flat arrays.
"""

from crc_ref.model.condition import Condition
from crc_ref.model.constraint import Constraint, NotCRCError
from crc_ref.model.costs import cost, weighted_sum
from crc_ref.model.domain import Domain
from crc_ref.model.errors import CheckError, CRCError, FormatError, LimitError, TimeLimitError
from crc_ref.model.expression import Expression, Variable
from crc_ref.model.functions import elapsed, maximum, minimum
from crc_ref.model.problem import Problem
from crc_ref.model.proof import Proof
from crc_ref.model.relations import intervals, matrix, predicate, table
from crc_ref.model.result import Result

__all__ = [
    "CRCError",
    "CheckError",
    "Condition",
    "Constraint",
    "Domain",
    "Expression",
    "FormatError",
    "LimitError",
    "NotCRCError",
    "Problem",
    "Proof",
    "Result",
    "TimeLimitError",
    "Variable",
    "cost",
    "elapsed",
    "intervals",
    "matrix",
    "maximum",
    "minimum",
    "predicate",
    "table",
    "weighted_sum",
]
