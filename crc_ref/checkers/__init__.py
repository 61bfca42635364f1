"""Takes a problem and a claimed answer, and raises CheckError unless it holds. No solver runs."""

from crc_ref.checkers.optima import check_optimum
from crc_ref.checkers.proofs import check_proof
from crc_ref.checkers.solutions import check_solution

__all__ = ["check_optimum", "check_proof", "check_solution"]
