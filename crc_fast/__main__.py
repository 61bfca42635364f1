"""python -m crc_fast is the crc-csp command."""

from crc_fast.command import run

if __name__ == "__main__":
    run()
