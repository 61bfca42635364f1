"""OR-Tools CP-SAT, as an oracle, a peer or a way out of CRC. Takes a Problem, gives a CpModel."""

from crc_ref.cpsat.encoder import to_cp_model

__all__ = ["to_cp_model"]
