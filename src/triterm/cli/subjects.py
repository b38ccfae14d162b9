"""How a recurrence and each model of a chain are given on the command line."""

import click

import triterm
from triterm.cli.numerals import MARKS
from triterm.cli.options import PARAMS, Subject, coefficient, number, option
from triterm.cli.rate_table import read_chain

RECURRENCE = Subject(
    "recurrence",
    "Any three-term recurrence.",
    triterm.Recurrence,
    [
        coefficient("-R", "R_j: an expression in j, or a list with commas."),
        coefficient("-Q", "Q_j, likewise."),
        coefficient("-P", "P_j, likewise."),
        PARAMS,
    ],
)

_AGENTS = option("-N", "--N", type=int, required=True, help="The number of agents; the states are 0..N.")

MODELS = [
    Subject(
        "binary-choice",
        "Binary choice with recruitment.\n\nThe rates are up = (N-n)(eps1 + mu1 n) and down = n(eps2 + mu2 (N-n)).",
        triterm.BinaryChoice,
        [
            _AGENTS,
            number("--eps1", "The rate of spontaneous change upwards."),
            number("--eps2", "The rate of spontaneous change downwards."),
            number("--mu1", "The rate of recruitment upwards."),
            number("--mu2", "The rate of recruitment downwards."),
            option("--scaled", is_flag=True, help="Divide mu1 and mu2 by N-1."),
        ],
    ),
    Subject(
        "voter",
        "The vacillating voter model.",
        triterm.VacillatingVoter,
        [
            _AGENTS,
            option("-p", "--p", required=True, metavar="NUMBER", help="The probability of a spontaneous change."),
        ],
    ),
    Subject(
        "chain",
        "Any birth-death chain, from its rates.",
        triterm.BirthDeath,
        [
            option("-N", "--N", type=int, help="The last state. Not needed where a rate is a list."),
            coefficient("--up", "The rate from n to n+1: an expression in n and N, or a list with commas."),
            coefficient("--down", "The rate from n to n-1, likewise."),
            PARAMS,
        ],
    ),
    Subject(
        "table",
        "Any birth-death chain, from a table of rates.\n\n"
        "FILE, or - for standard input, has the columns up and down (or birth and death), and perhaps n (or state).",
        read_chain,
        [
            click.Argument(["file"]),
            option("--decimal", type=click.Choice(list(MARKS)), help="The decimal mark, where 1,250 is ambiguous."),
        ],
    ),
]
