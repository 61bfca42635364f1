"""Small problems would run as Python, and it is the compiled kernels that most need testing."""

import os

os.environ["CRC_ALWAYS_COMPILE"] = "1"
