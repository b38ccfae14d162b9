"""The options that commands share, and the step from a function that returns a Table to a command."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from triterm.arithmetic.limits import MAX_DIGITS
from triterm.cli.console import progress_bar
from triterm.cli.tables import WRITERS, Table, write
from triterm.plot.canvas import saved_as

Action = Callable[..., Table]
Draw = Callable[..., None]
Keywords = dict[str, Any]


def option(*names: str, **settings: Any) -> click.Option:
    """An option whose value goes to the argument of the same name. Unlike click's own, -N stays N and -n stays n."""
    return click.Option([*names, names[0].lstrip("-").replace("-", "_")], **settings)


class _FigureOption(click.Option):
    """An option that only a command's draw receives."""


def for_figure(name: str, **settings: Any) -> click.Option:
    """An option that needs --plot."""
    return _FigureOption([name], **settings)


LOG = for_figure("--log", is_flag=True, help="A logarithmic scale for the values in the figure.")


def number(name: str, help: str) -> click.Option:
    """A required number. It stays the text that was typed, which the library reads exactly."""
    return option(name, required=True, metavar="NUMBER", help=help)


def split(text: str) -> list[str]:
    """Split at the commas outside parentheses."""
    items, start, depth = [], 0, 0
    for position, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            items.append(text[start:position].strip())
            start = position + 1
    return [*items, text[start:].strip()]


def coefficient(name: str, help: str) -> click.Option:
    """A required expression in the index, or a list of numbers."""

    def read(context: click.Context, parameter: click.Parameter, text: str) -> str | list[str]:
        items = split(text)
        return text if len(items) == 1 else items

    return option(name, required=True, metavar="EXPR", callback=read, help=help)


def _read_settings(context: click.Context, parameter: click.Parameter, settings: Sequence[str]) -> dict[str, str]:
    params: dict[str, str] = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value):
            raise click.BadParameter(f"{setting!r} is not of the form NAME=NUMBER")
        if name in params:
            raise click.BadParameter(f"{name} is set twice")
        params[name] = value
    return params


PARAMS = click.Option(
    ["--set", "params"],
    multiple=True,
    metavar="NAME=NUMBER",
    callback=_read_settings,
    help="The value of a name in the expressions. May be repeated.",
)

_ARITHMETIC = [
    option("--digits", type=click.IntRange(1, MAX_DIGITS), metavar="D", help="Prove D digits, and print a radius."),
    option("--exact", is_flag=True, help="Exact fractions, where the result is rational."),
    option("--error", is_flag=True, help="Doubles, with an estimate of each absolute error."),
    option("--workers", type=click.IntRange(1), metavar="K", help="Threads for doubles.  [default: all cores]"),
    option("--format", type=click.Choice(list(WRITERS)), default="table", show_default=True, help="How to print."),
]

_PLOT = option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Draw a figure in place of the table: FILE.png, .svg or .pdf.",
)


@dataclass(frozen=True)
class Subject:
    """What a command works on: a recurrence, a model of a chain, a function. The options are the arguments of build."""

    name: str
    summary: str
    build: Callable[..., Any]
    options: Sequence[click.Parameter]


def command(
    name: str, subject: Subject, options: Sequence[click.Parameter], action: Action, help: str, draw: Draw | None
) -> click.Command:
    """A command that writes the table action(the subject, the arithmetic keywords, **the options' values).

    Given draw, it has the option --plot, which saves the figure draw(the subject, an Axes, **the options' values).
    """

    def run(digits: int | None, exact: bool, error: bool, workers: int | None, format: str, **values: Any) -> None:
        if bool(digits) + exact + error > 1:
            raise click.UsageError("give only one of --digits, --exact and --error")
        # One more digit than asked leaves room for the rounding to decimals: see ball_text.
        keywords = {
            "digits": digits and min(digits + 1, MAX_DIGITS),
            "exact": exact,
            "error": error,
            "workers": workers,
        }
        arguments = {str(parameter.name): values.pop(str(parameter.name)) for parameter in subject.options}
        if path := values.pop("plot", None):
            if digits or exact or error:
                raise click.UsageError("--plot draws doubles, so it does not go with --digits, --exact or --error")
            assert draw is not None
            with progress_bar(), saved_as(path) as ax:
                draw(subject.build(**arguments), ax, **values)
            return
        for parameter in options:
            if isinstance(parameter, _FigureOption) and values.pop(str(parameter.name)):
                raise click.UsageError(f"{parameter.opts[0]} needs --plot FILE")
        with progress_bar():
            table = action(
                subject.build(**arguments), {key: value for key, value in keywords.items() if value}, **values
            )
        with progress_bar(wanted=not sys.stdout.isatty()):
            write(table, format, digits, exact, error)

    params = [*subject.options, *options, *([_PLOT] if draw else []), *_ARITHMETIC]
    return click.Command(name, callback=run, params=params, help=help)


def command_on(subject: Subject, *options: click.Parameter) -> Callable[[Action], click.Command]:
    """Make the decorated action a command of its name, with its docstring as help."""
    return lambda action: command(action.__name__, subject, options, action, inspect.getdoc(action) or "", None)


class _Subjects(click.Group):
    """A group whose options all belong after the name of a subject."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0].startswith("-") and args[0] not in ctx.help_option_names:
            raise click.UsageError(f"before {args[0]}, name one of: {', '.join(self.commands)}")
        return super().parse_args(ctx, args)


def group_on(
    subjects: Sequence[Subject], *options: click.Parameter, draw: Draw | None = None, noun: str = "MODEL"
) -> Callable[[Action], click.Group]:
    """Make the decorated action a group of its name, with one command for each subject."""

    def decorate(action: Action) -> click.Group:
        help = inspect.getdoc(action) or ""
        commands = [command(each.name, each, options, action, f"{each.summary}\n\n{help}", draw) for each in subjects]
        return _Subjects(
            action.__name__, commands, help=help, options_metavar="", subcommand_metavar=f"{noun} [OPTIONS]"
        )

    return decorate
