"""The command line, and the start and end of a run."""

from __future__ import annotations

import argparse
import contextlib
import os
import runpy
import sys
from collections.abc import Callable

from .capture import capture
from .errors import ScriptError, Stopped, errors
from .lines import open_line
from .link import link
from .modem import Modem, book
from .screen import screen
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
    screen.code_page = code_page
    # Before 3.11, each of Python's calls took room on the system's stack.
    sys.setrecursionlimit(1_000_000 if sys.version_info >= (3, 11) else 10_000)
    link.download = transfers.download_unasked
    if not link.has_line:  # Or else another script has started this one.
        _connect()
    settings.update(initial)
    try:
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
    finally:
        capture.close()
        system.release_keyboard()
        link.line.close()


def run_script(path: str) -> None:
    """Runs another translation in place of this one, on the same line."""
    errors.handled.clear()
    if not path.lower().endswith(".py"):
        raise Stopped(f"`{path}` has not been translated to Python")
    runpy.run_path(os.fsdecode(path.encode("latin-1")), run_name="__main__")
    sys.exit(0)


def _connect() -> None:
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument(
        "--line",
        help="tcp:HOST:PORT, telnet:HOST[:PORT], serial:PATH[,BAUD[,8N1]], "
        "exec:COMMAND, listen:[ADDR:]PORT or modem",
    )
    parser.add_argument("--phonebook", metavar="FILE", help="what the modem can dial")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="the script's own")
    # The script's own arguments may look like options too.
    given, count = sys.argv[1:], 0
    while count < len(given) and given[count].split("=")[0] in (
        "--line",
        "--phonebook",
    ):
        count += 1 if "=" in given[count] else 2
    count += given[count : count + 1] in (["-h"], ["--help"])
    options = parser.parse_args(given[:count])
    rest = given[count + (given[count : count + 1] == ["--"]) :]
    system.arguments = [os.fsencode(it).decode("latin-1") for it in rest]
    try:
        if options.phonebook:
            book.load(options.phonebook)
    except (OSError, ValueError) as problem:
        _stop(2, f"cannot read the phone book: {problem}")
    address = options.line or (options.phonebook and "modem")
    try:
        if address:
            link.plug_in(Modem() if address == "modem" else open_line(address))
    except (ValueError, OverflowError) as problem:
        _stop(2, str(problem))
    except ImportError as problem:
        _stop(3, f"{problem}: run `pip install pexpect pyserial`")
    except OSError as problem:
        _stop(3, f"cannot open {address}: {problem.strerror or problem}")


def _stop(status: int, message: str) -> None:
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    if message:
        print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
