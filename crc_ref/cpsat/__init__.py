"""OR-Tools CP-SAT, as an oracle, a peer or a way out of CRC. Problems go to it and come from it."""

from crc_ref.cpsat.decoder import from_cp_model
from crc_ref.cpsat.encoder import to_cp_model

__all__ = ["from_cp_model", "to_cp_model"]
