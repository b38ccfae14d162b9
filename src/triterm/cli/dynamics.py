"""The commands that solve the master equation: ``stationary``, ``evolve`` and ``passage``."""

from collections.abc import Sequence
from typing import Any

import click

from triterm import BirthDeath, plot
from triterm.cli.options import LOG, Keywords, for_figure, group_on, option, split
from triterm.cli.subjects import MODELS
from triterm.cli.tables import Table
from triterm.cli.times import POINTS_IN_A_FIGURE, has_range, labels, read_times, time_options

_START = option(
    "--start",
    "--from",
    required=True,
    metavar="STATE|LIST",
    help="The state at t = 0, or the N+1 probabilities of the states.",
)
_CURVES_IN_A_RANGE = 6


def _state(text: str, name: str, chain: BirthDeath) -> int:
    try:
        return chain.N if text.strip() == "N" else int(text)
    except ValueError:
        raise click.UsageError(f"{name} takes states, which are integers from 0 to N, not {text!r}") from None


def _start(text: str, chain: BirthDeath) -> int | list[str]:
    items = split(text)
    return items if len(items) > 1 else _state(text, "--start", chain)


def _states(texts: Sequence[str], name: str, chain: BirthDeath) -> list[int]:
    return [_state(item, name, chain) for text in texts for item in split(text)]


def _draw_stationary(chain: BirthDeath, ax: Any, log: bool) -> None:
    plot.stationary(chain, log=log, ax=ax)


@group_on(MODELS, LOG, draw=_draw_stationary)
def stationary(chain: BirthDeath, keywords: Keywords) -> Table:
    """The stationary law of a birth-death chain.

    Each probability is accurate relative to itself, however small it is.
    """
    return Table({"n": range(chain.N + 1)}, chain.stationary(**keywords))


def _draw_evolution(chain: BirthDeath, ax: Any, start: str, log: bool, figure: str | None, **when: Any) -> None:
    if figure == "heatmap" or (figure is None and has_range(when["t"])):
        plot.distribution_map(chain, read_times(POINTS_IN_A_FIGURE, **when), _start(start, chain), log=log, ax=ax)
    else:
        plot.distribution(chain, read_times(_CURVES_IN_A_RANGE, **when), _start(start, chain), log=log, ax=ax)


@group_on(
    MODELS,
    _START,
    *time_options(required=True),
    LOG,
    for_figure(
        "--figure",
        type=click.Choice(["curves", "heatmap"]),
        help="What --plot draws.  [default: a heat map for a range of times, else curves]",
    ),
    draw=_draw_evolution,
)
def evolve(chain: BirthDeath, keywords: Keywords, start: str, **when: Any) -> Table:
    """P(n, t), the law of a birth-death chain at given times."""
    times = read_times(**when)
    result = chain.distribution(times, _start(start, chain), **keywords)
    return Table({"t": labels(times, keywords), "n": range(chain.N + 1)}, result)


def _require_one_question(before: Sequence[str], mean: bool, cdf: bool, pdf: bool, t: Sequence[str]) -> None:
    if bool(before) + mean + cdf + pdf > 1:
        raise click.UsageError("give only one of --mean, --before, --cdf and --pdf")
    if t and (before or mean):
        raise click.UsageError(f"--t does not go with {'--before' if before else '--mean'}")
    if (cdf or pdf) and not t:
        raise click.UsageError("--cdf and --pdf need times: --t LIST or --t FROM:TO")


def _draw_passage(
    chain: BirthDeath,
    ax: Any,
    start: str,
    target: Sequence[str],
    before: Sequence[str],
    mean: bool,
    cdf: bool,
    pdf: bool,
    log: bool,
    **when: Any,
) -> None:
    _require_one_question(before, mean, cdf, pdf, when["t"])
    if not when["t"]:
        raise click.UsageError("--plot needs times: --t FROM:TO")
    times, targets = read_times(POINTS_IN_A_FIGURE, **when), _states(target, "--target", chain)
    plot.first_passage(chain, times, _start(start, chain), targets, density=pdf, log=log, ax=ax)


@group_on(
    MODELS,
    _START,
    option("--target", "--to", required=True, multiple=True, metavar="LIST", help="A state, or several: 0,N."),
    option("--mean", is_flag=True, help="The mean time to reach a target. This is the default."),
    option("--before", multiple=True, metavar="LIST", help="The probability of reaching a target before these states."),
    option("--cdf", is_flag=True, help="The probability of having reached a target by each time. Default with --t."),
    option("--pdf", is_flag=True, help="The density of the passage time at each time."),
    *time_options(required=False),
    LOG,
    draw=_draw_passage,
)
def passage(
    chain: BirthDeath,
    keywords: Keywords,
    start: str,
    target: Sequence[str],
    before: Sequence[str],
    mean: bool,
    cdf: bool,
    pdf: bool,
    **when: Any,
) -> Table:
    """First passage: its mean time, its probability or its law.

    The mean time is inf where the chain may never reach a target.
    """
    _require_one_question(before, mean, cdf, pdf, when["t"])
    origin, targets = _start(start, chain), _states(target, "--target", chain)
    if times := read_times(**when):
        law = chain.first_passage_pdf if pdf else chain.first_passage_cdf
        return Table({"t": labels(times, keywords)}, law(times, origin, targets, **keywords))
    if before:
        result = chain.hitting_probability(origin, targets, _states(before, "--before", chain), **keywords)
    else:
        result = chain.mean_first_passage(origin, targets, **keywords)
    return Table({"start": [origin if isinstance(origin, int) else "distribution"]}, result)
