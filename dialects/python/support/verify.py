"""Runs translated scripts in simulated worlds, for `polyscript translate --verify`.

Each line of standard input is a job in JSON. A child runs it, with the support module's
clock, keyboard, line and file names replaced, and one line of standard output says how
it went. No time is really spent waiting, and nothing outside the job's folder is reached.
"""

from __future__ import annotations

import atexit
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import traceback
import types
from typing import Any

MOST_SECONDS, MOST_SLEEPS, MOST_REAL_SECONDS = 7 * 24 * 3600, 1_000_000, 120


class Host:
    """The far end of the line, which follows a case's steps."""

    def __init__(self, steps: list[dict[str, Any]]) -> None:
        self.steps = steps
        self.said = self.heard = ""
        self.matched = self.breaks = 0
        self.pause_ends: float | None = None
        self.closed = False

    def play(self, now: float) -> None:
        present = now
        while self.steps and not self.closed:
            ((verb, value),) = self.steps[0].items()
            if verb == "send":
                self.said += value
            elif verb == "expect":
                at = self.heard.find(value, self.matched)
                if at < 0:
                    return
                self.matched = at + len(value)
            elif verb == "pause":
                now = now + value if self.pause_ends is None else self.pause_ends
                self.pause_ends = now if now > present else None
                if now > present:
                    return
            else:
                return
            del self.steps[0]


def simulate(support: Any, job: dict[str, Any], host: Host) -> Any:
    """Puts the job's world in place of the real one, and returns its clock."""
    system = support.system
    world = types.SimpleNamespace(now=0.0, sleeps=0, keys=job["keys"], seed=job["seed"])

    line: Any = getattr(support, "Line", object)

    class ScriptedLine(line):
        online = property(lambda _: not host.closed)
        dead = property(lambda _: host.closed)

        def receive(self) -> str:
            host.play(world.now)
            text, host.said = host.said, ""
            if not host.closed and host.steps and "close" in host.steps[0]:
                del host.steps[0]
                host.closed = True
            return text

        def send(self, text: str) -> None:
            if not host.closed:
                host.heard += text
                host.play(world.now)

        def watch(self) -> tuple[list[int], list[float]]:
            is_waiting = not host.steps or "expect" in host.steps[0]
            if host.closed or (is_waiting and not host.said):
                return [], []
            return [], [0 if host.said or host.pause_ends is None else host.pause_ends]

        def send_break(self) -> None:
            host.breaks += 1

        def hang_up(self) -> None:
            if not host.closed:
                host.closed, host.said, host.pause_ends = True, "", None
                verbs = [next(iter(step)) for step in host.steps]
                if "close" in verbs and "expect" not in verbs[: verbs.index("close")]:
                    del host.steps[: verbs.index("close") + 1]

    class Ringing(line):
        dead = False

    def open_line(address: str) -> Any:
        if address == "host":
            return line() if job["host"] is None else ScriptedLine()
        if job["line"] == "unanswered":
            return Ringing()
        if job["host"] is None or (host.closed and not host.steps):
            raise OSError("nobody answers")
        host.closed = False
        return ScriptedLine()

    def sleep(until: float | None, _: list[int], keys: bool) -> bool:
        world.sleeps += 1
        if keys and (world.keys or not job["open_keyboard"]):
            return True
        if until is None or until > MOST_SECONDS or world.sleeps > MOST_SLEEPS:
            raise support.Stopped("still running at the simulation's limit")
        world.now = max(world.now, until)
        return False

    def read_keys() -> str:
        keys, world.keys = world.keys, ""
        return str(keys)

    def split_mix(most: int) -> int:
        """The sequence that polyscript has for the seed."""
        mixed = world.seed = (world.seed + 0x9E3779B97F4A7C15) % 2**64
        mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
        return int(((mixed ^ mixed >> 31) * max(most, 1) >> 64) + 1)

    lines = {"direct": ["--line=host"], "answer": ["--answer=host"]}
    arguments = (os.fsdecode(it.encode("latin-1")) for it in job["arguments"])
    options = [*lines.get(job["line"], []), "--phonebook", job["phone_book"]]
    sys.argv[1:] = [*options, "--", *arguments]
    system.has_keyboard = system.has_screen = False
    system.elapsed, system.now = lambda: world.now, lambda: job["clock"] + world.now
    system.sleep, system.read_keys, system.random = sleep, read_keys, split_mix
    support.open_line = open_line
    # Programs keep real time, so none is run, and a transfer fails at once.
    shutil.which, subprocess.run = lambda _: None, lambda *_, **__: None
    confine(support, os.getcwd(), job["is_rooted"])
    return world


def confine(support: Any, root: str, is_rooted: bool) -> None:
    """With `is_rooted`, the job's folder stands for the root of the file system."""

    def inside(path: str) -> str:
        if is_rooted and path.startswith("/"):
            path = root + path
        if os.path.commonpath([root, os.path.realpath(path)]) != root:
            raise PermissionError(13, "the path leads out of the root")
        return path

    def open_capture(path: str, append: bool) -> bool:
        try:
            return bool(real_open(path and inside(path), append))
        except OSError:
            return False

    if real_open := getattr(getattr(support, "capture", None), "open", None):
        support.capture.open = open_capture
    if hasattr(support, "transfers"):
        support.transfers.download = support.transfers._receive = lambda *_, **__: False
    for name in {"save_settings", "load_settings"} & vars(support).keys():
        real = getattr(support, name)
        setattr(support, name, lambda path, real=real: real(inside(path)))
    if real_path := getattr(getattr(support, "files", None), "path", None):
        support.files.path = lambda name: inside(real_path(name))
    if is_rooted:
        support.current_folder = lambda: os.getcwd()[len(root) :] or "/"


def run_job(job: dict[str, Any]) -> dict[str, Any]:
    os.chdir(job["folder"])
    for folder, _, names in os.walk("."):
        for name in [".", *names]:
            os.utime(os.path.join(folder, name), (job["clock"], job["clock"]))
    os.environ.clear()
    os.environ.update(job["environment"], TZ="UTC")
    time.tzset()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for number, name in (1, "screen"), (2, "errors"):
        os.dup2(os.open(job[name], os.O_WRONLY | os.O_CREAT), number)
    del os.environ["TZ"]
    signal.alarm(MOST_REAL_SECONDS)
    support = sys.modules["polyscript_support"] = types.ModuleType("polyscript_support")
    exec(compile(job["support"], "support.py", "exec"), vars(support))  # noqa: S102
    host, status = Host(job["host"] or []), 0
    world = simulate(support, job, host)
    try:
        exec(compile(job["script"], "case.py", "exec"), {"__name__": "__main__"})  # noqa: S102
    except SystemExit as ending:
        status = int(ending.code or 0) & 255
    except Exception:  # noqa: BLE001
        traceback.print_exc(-3)
        status = 250  # No script's own error is mistaken for this.
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    return {
        "status": status,
        "sent": host.heard,
        "breaks": host.breaks,
        "seconds": world.now,
    }


def main() -> None:
    for line in sys.stdin.buffer:
        job = json.loads(line)
        for name in re.findall(r"(?m)^(?:import|from) (\w+)", job["support"]):
            __import__(name)  # Once, for all the children.
        reading, writing = os.pipe()
        child = os.fork()
        if not child:
            try:
                with os.fdopen(writing, "w") as report:
                    json.dump(run_job(job), report)
            finally:
                os._exit(0)
        os.close(writing)
        with os.fdopen(reading) as report:
            print(report.read() or "null", flush=True)
        os.waitpid(child, 0)


if __name__ == "__main__":
    main()
