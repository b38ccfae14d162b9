"""All that goes to standard error: one-line errors and warnings, and progress."""

import os
import re
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import click

from triterm.arithmetic.progress import listening

_SECONDS_BEFORE_PROGRESS = 1.0
_FAILED, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141  # The last two are a shell's 128 + SIGINT and 128 + SIGPIPE.


class Program(click.Group):
    """A group of commands that ends with a status and at most one line of error."""

    def main(self, args: Sequence[str] | None = None, prog_name: str | None = None, *_: Any, **__: Any) -> NoReturn:
        sys.exit(self._status(list(sys.argv[1:] if args is None else args), prog_name or "triterm"))

    def _status(self, args: list[str], prog_name: str) -> int:
        try:
            with _warnings_as_lines(), self.make_context(prog_name, args) as context:
                self.invoke(context)
            sys.stdout.flush()
        except click.exceptions.Exit as done:
            return done.exit_code
        except click.exceptions.NoArgsIsHelpError as request:
            request.show()
            return _FAILED
        except KeyboardInterrupt:
            return _INTERRUPTED
        except BrokenPipeError:
            _abandon_output()
            return _PIPE_CLOSED
        except click.ClickException as failure:
            return _fail(failure.format_message())
        except MemoryError:
            return _fail("out of memory")
        except OSError as failure:
            _abandon_output()
            return _fail(str(failure))
        except (ValueError, TypeError, IndexError, ArithmeticError, ImportError) as failure:
            return _fail(str(failure))
        return 0


def _abandon_output() -> None:
    """Python flushes standard output as it exits, and would report a failed write a second time."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _say(kind: str, message: str) -> None:
    """Write one line, with the library's keywords spelled as options."""
    message = re.sub(r"\b(exact|error|scaled)=True", r"--\1", message)
    message = re.sub(r"\b(digits|workers)=", r"--\1 ", message)
    message = re.sub(r"(--digits) (?=[.,;)])", r"\1", message)
    message = re.sub(r"params\['(\w+)'\]", r"--set \1", message)
    message = re.sub(r"^(?:[RQP]|up|down): unknown name .*", r"\g<0>; a parameter needs --set NAME=NUMBER", message)
    message = message.replace("distribution(inf, start)", "triterm evolve --t inf --start STATE")
    click.echo(f"triterm: {kind}: {' '.join(message.split())}", err=True)


def _fail(message: str) -> int:
    _say("error", message)
    return _FAILED


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Say each distinct warning once, at the end, where neither a long table nor a progress bar hides it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                _say("warning", message)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[None]:
    """Show the library's progress, if standard error is a terminal and the block has run for a while."""
    if not (wanted and sys.stderr.isatty()):
        yield
        return
    due = time.monotonic() + _SECONDS_BEFORE_PROGRESS
    bar: Any = None

    def show(stage: str, done: int, total: int) -> None:
        nonlocal bar
        if time.monotonic() < due:
            return
        if bar is not None and (stage != bar.desc or total != bar.total or done < bar.n):
            bar.close()
            bar = None
        if bar is None:
            from tqdm import tqdm  # Short runs are spared the import.

            bar = tqdm(desc=stage, initial=done, total=total, leave=False, unit="")
        bar.update(done - bar.n)

    try:
        with listening(show):
            yield
    finally:
        if bar is not None:
            bar.close()
