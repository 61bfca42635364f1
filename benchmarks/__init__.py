"""Benchmarks. Run `python -m benchmarks --help` in a clone with the benchmarks extra."""

import os

# It is the warm, compiled solver that is measured, on small instances too.
os.environ.setdefault("CRC_ALWAYS_COMPILE", "1")
