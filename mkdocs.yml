site_name: triterm
site_description: Three-term recurrences, Heun functions and tridiagonal spectra, fast in doubles and proved in balls
theme:
  name: readthedocs
  highlightjs: false

nav:
  - Quick start: index.md
  - Tutorial: tutorial.md
  - Accuracy: accuracy.md
  - Infinite recurrences: infinite.md
  - Heun functions: heun.md
  - Heun equations: equations.md
  - Command line: cli.md
  - Threads, Numba and clusters: parallel.md
  - C and Cython: embedding.md
  - Platforms: platforms.md
  - Reference: reference.md
  - The paper: paper.md
  - Proofs:
      - Terms: proofs/terms.md
      - Spectra: proofs/spectra.md
      - Complex spectra: proofs/complex.md
      - Eigenvectors: proofs/vectors.md
      - Infinite tails: proofs/tails.md
      - Infinite spectra: proofs/infinite.md
      - Heun functions: proofs/heun.md
      - Chains: proofs/chains.md
  - Benchmarks: benchmarks.md
  - Architecture: architecture.md

exclude_docs: images/draw.py

validation:
  omitted_files: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options:
              warn_missing_types: false
            members_order: source
            merge_init_into_class: true
            show_source: false
            filters: ["!^_"]
