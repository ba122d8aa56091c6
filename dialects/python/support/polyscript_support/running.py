"""The command line, and the start and end of a run."""

from __future__ import annotations

import argparse
import atexit
import contextlib
import os
import re
import runpy
import sys
from collections.abc import Callable
from typing import NoReturn

from .capture import capture
from .errors import ScriptError, Stopped, errors, warn
from .lines import LINES, Line, open_line
from .link import link
from .modem import Modem, book
from .settings import settings
from .system import system
from .transfers import transfers


def run(
    main: Callable[[], object],
    code_page: str = "utf-8",
    exit_with_code: bool = False,
    **initial: int,
) -> None:
    """Opens the line that the command line names, and runs the script.

    With `exit_with_code`, an error that nothing catches gives its number as the status.
    """
    # Before 3.11, each of Python's calls took room on the system's stack.
    sys.setrecursionlimit(1_000_000 if sys.version_info >= (3, 11) else 10_000)
    is_first, system.code_page = not system.code_page, code_page
    try:
        if is_first:  # Or else another script has started this one.
            _begin()
        # With settings:
        vars(settings).update(initial)
        main()
    except ScriptError as error:
        status = (abs(error.code) & 255 or 1) if exit_with_code else 1
        _stop(status, "" if exit_with_code and error.code < 0 else str(error))
    except Stopped as error:
        _stop(1, str(error))
    except (RecursionError, MemoryError, OverflowError):
        _stop(1, "out of memory")
    except KeyboardInterrupt:
        _stop(130, "")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def run_script(path: str) -> None:
    """Runs another translation in place of this one, on the same line."""
    if errors.handled:
        errors.handled = frozenset()
    if not path.lower().endswith(".py"):
        raise Stopped(f"`{path}` has not been translated to Python")
    runpy.run_path(os.fsdecode(path.encode("latin-1")), run_name="__main__")
    sys.exit(0)


def _begin() -> None:
    parser = argparse.ArgumentParser(usage="%(prog)s [OPTIONS] [ARGUMENTS]")
    parser.add_argument("--line", help=LINES)
    parser.add_argument("--phonebook", metavar="FILE", help="what the modem can dial")
    parser.add_argument("--answer", metavar="listen:PORT", help="the modem's callers")
    # The script's own arguments may look like options too.
    ours, rest = list[str](), sys.argv[1:]
    while rest and re.match(r"(--line|--phonebook|--answer|--help|-h)(=|$)", rest[0]):
        count = 1 if "=" in rest[0] else 2
        ours, rest = ours + rest[:count], rest[count:]
    # With system.arguments:
    system.arguments = tuple(rest[rest[:1] == ["--"] :])
    _apply(parser.parse_args(ours))


def _apply(options: argparse.Namespace) -> None:
    """A script that has no use for the line or the book opens neither."""
    # With book:
    try:
        if options.phonebook:
            book.load(options.phonebook)
    except (OSError, ValueError) as problem:
        _stop(2, f"cannot read the phone book: {problem}")
    # With link:
    _connect(options.line, options.answer, bool(options.phonebook or options.answer))
    # With capture:
    atexit.register(capture.close)


def _connect(address: str | None, callers: str | None, wants_modem: bool) -> None:
    try:
        if address and address != "modem":
            link.plug_in(open_line(address))
        # With Modem:
        elif address or wants_modem:
            link.plug_in(Modem(open_line(callers) if callers else Line()))
    except (ValueError, OverflowError) as problem:
        _stop(2, str(problem))
    except ImportError as problem:
        _stop(3, f"{problem}: run `pip install pexpect pyserial`")
    except OSError as problem:
        _stop(3, f"cannot open {callers or address}: {problem.strerror or problem}")
    if (address or wants_modem) and not link.has_line:
        warn("the script has no modem commands, so its support module has no modem")
    link.download = transfers.download_unasked
    atexit.register(link.line.close)


def _stop(status: int, message: str) -> NoReturn:
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    if message:
        print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
