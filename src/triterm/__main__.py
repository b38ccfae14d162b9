"""The command line, as ``python -m triterm``."""

from triterm.cli import main

if __name__ == "__main__":
    main(prog_name="triterm")
