"""Every benchmark, as one table. Usage: python benchmarks/everything.py [WORD ...]"""

import importlib

from harness import main

SCRIPTS = ("spectra", "terms", "heun", "chains", "special", "embedding")

if __name__ == "__main__":
    main(row for name in SCRIPTS for row in importlib.import_module(name).ROWS)
