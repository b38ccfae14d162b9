"""The ``triterm`` command. It reads arguments and writes tables; all mathematics is the library's."""

import click

import triterm
from triterm.cli.console import Program
from triterm.cli.dynamics import evolve, passage, stationary
from triterm.cli.heun import heun
from triterm.cli.spectrum import spectrum
from triterm.cli.terms import terms

__all__ = ["main"]


@click.group(
    "triterm",
    cls=Program,
    commands=[terms, spectrum, stationary, evolve, passage, heun],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(triterm.__version__, message="triterm %(version)s")
def main() -> None:
    """Three-term recurrences, spectra, birth-death chains and Heun functions: fast in doubles, proved with --digits.

    Numbers are exact as typed: 0.3 is 3/10. For example:

    \b
      triterm spectrum voter -N 1000 --p 0.3 --first 5 --digits 30
    """
