#!/usr/bin/env python3
"""Build the abi3 wheels into dist/, on Linux, by cross-compiling with zig."""

import argparse
import sys

from workshop import DIST, HERE, TARGETS, Failure, run, tools, wheel_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)} (default: all)")
    names = parser.parse_args().targets or list(TARGETS)
    if unknown := [name for name in names if name not in TARGETS]:
        parser.error(f"no target {unknown[0]!r}; choose from {', '.join(TARGETS)}")
    for name in names:
        print(f"== {name}")
        for old in DIST.glob(f"triterm-*-{TARGETS[name].tag}.whl"):
            old.unlink()
        run(tools(), HERE / "cross.py", name, quiet=True)
        print(wheel_of(TARGETS[name]))


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(str(failure))
