"""What happens to text on its way to and from the line.

Bytes are read whenever it is convenient, but they *arrive* only while the script waits,
sleeps or polls, and a wait lets them arrive only as far as its match. So no result
depends on how the bytes were split into reads.
"""

from __future__ import annotations

import copy
import re
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .capture import capture
from .errors import CarrierLoss, Escape, Stopped, Trigger, errors
from .keyboard import keyboard
from .lines import Line
from .modem import Modem, book
from .screen import screen
from .settings import settings, text_settings
from .system import lower, system

ZMODEM_START = "*\x18B00000000000000"
_MOST_QUEUED, _STRIDE = 1 << 20, 1 << 16
_SEVEN_BITS = {code: code & 0x7F for code in range(128, 256)}


class Watch(NamedTuple):
    """A text to look for in all that arrives: to answer it, or as a trigger."""

    text: str
    ignore_case: bool = False
    reply: str = ""
    trigger: int = 0


def match_end(text: str, start: int, wanted: str, ignore_case: bool) -> int:
    """Where the first match that ends after `start` ends, or 0."""
    if ignore_case:
        text, wanted = lower(text), lower(wanted)
    at = text.find(wanted, max(start - len(wanted) + 1, 0))
    return at + len(wanted) if at >= 0 and wanted else 0


class Link:
    def __init__(self) -> None:
        self.line = Line()
        self.queue = ""  # Read from the line, and not taken by the script.
        self.arrived = 0  # How much of the queue has been shown, captured and watched.
        self.recent = ""  # The text that arrived last.
        self.watches: list[Watch] = []
        self.last_trigger = 0
        self.interrupted_wait = False
        self.lost_carrier = False
        self.last_received = self.last_sent = 0.0
        self.idle_polls = 0  # How many polls in a row have found nothing going on.
        self.download: Callable[[], object] = lambda: None
        self.download_time = 0.0  # Spent on downloads that started by themselves.
        self._online = False
        self._watched = ""  # What has arrived since a watch last fired.
        self._answered = 0  # The queries in this much of the queue have been answered.

    def plug_in(self, line: Line) -> None:
        self.line, self._online = line, line.online

    @property
    def has_line(self) -> bool:
        return type(self.line) is not Line

    def seen(self, text: str, line_feeds: bool = False) -> str:
        """The text as waits and reads see it."""
        if settings["strip_high_bit"] or settings["data_bits"] == 7:
            text = text.translate(_SEVEN_BITS)
        if settings["remove_line_feeds"] and not line_feeds:
            text = text.replace("\n", "")
        return text.replace("\0", "") if settings["strip_nulls"] else text

    def transmit(self, text: str, echo: bool = True, direct: bool = False) -> None:
        if settings["send_line_feeds"] and not direct:
            text = re.sub("\r(?!\n)", "\r\n", text)
        if settings["data_bits"] == 7:
            text = text.translate(_SEVEN_BITS)
        if not text:
            return
        if not self.has_line:
            errors.warn("there is no line, so nothing is sent; name one with --line")
        self._answer_ahead()
        after_byte = 0 if direct else settings["character_delay"]
        after_line = 0 if direct else settings["line_delay"]
        for part in text if after_byte or after_line else [text]:
            self.line.send(part)
            self.last_sent, self.idle_polls = system.elapsed(), 0
            if echo and not direct and settings["local_echo"]:
                screen.show(part, "script", bool(settings["show_incoming"]))
                capture.arrive(self.seen(part))
            self.pause((after_byte + after_line * (part == "\r")) / 1000)

    def transmit_macros(self, text: str, sleep: Callable[[float], None]) -> None:
        fields = {"^!": "user", "^&": "password", "^$": "memo"}
        commands = {"^(": text_settings["init_string"] or "ATE1Q0V1X4", "^)": "ATS0=1"}
        for part in re.split(r"(\^[\^~#%$&!*()]|~)", text):
            if part == "~":
                sleep(0.5)
            elif part in ("^#", "^*"):
                self.hang_up(insist=part == "^*")
            elif part == "^%":
                self.line.send_break()
            elif part in fields:
                self.transmit(book.field(book.current, fields[part]), part != "^&")
            elif part in commands:
                if self.line.has_modem and not (self.is_soft and self.line.online):
                    self.transmit(commands[part].strip() + "\r", direct=True)
            else:
                self.transmit(part[1] if part in ("^^", "^~") else part)

    @property
    def is_soft(self) -> bool:
        return isinstance(self.line, Modem)

    def hang_up(self, insist: bool = True) -> None:
        """Drops DTR, and tells the modem too if the carrier stays."""
        self.line.hang_up()
        is_stuck = self.line.online and self.line.has_modem
        if insist and is_stuck and not settings["assume_carrier"]:
            for command in "+++", "ATH0\r":
                self.pause(1.5)
                self.line.send(command)
            self.pause(0.5)
        self._online = self.lost_carrier = False

    def pause(self, seconds: float) -> None:
        """Lets time pass, and nothing arrive."""
        end = system.elapsed() + seconds
        while system.elapsed() < end:
            self.nap(end)

    def nap(self, until: float | None, keys: bool = False) -> bool:
        """Sleeps until something happens. False means that nothing ever will."""
        unasked = system.has_keyboard and (self.has_line or self._escape_matters())
        reads_keys = (keys or unasked) and not keyboard.closed
        times = [time for time in (until, self.line.wake_time()) if time is not None]
        sources = self.line.sources()
        if not (times or sources or reads_keys):
            return False
        typed = system.sleep(min(times, default=None), sources, reads_keys)
        self.receive()
        if typed:
            keyboard.fill()
            self.idle_polls = 0
            if not keys:
                self._pass_keys_on()
        return True

    def receive(self) -> bool:
        """Reads from the line once, and says whether any text came."""
        text = self.line.receive()
        if settings["xon_xoff"]:
            text = re.sub("[\x11\x13]", "", text)
        if text:
            self.last_received, self.idle_polls = system.elapsed(), 0
            self.queue += text
        if len(self.queue) > 2 * _MOST_QUEUED:
            errors.warn(
                "the oldest of the text that the script has not read is dropped"
            )
            self._arrive(len(self.queue) - _MOST_QUEUED)
            self.drop(len(self.queue) - _MOST_QUEUED)
        if self._online != self.line.online:
            self._online = self.line.online
            self.lost_carrier = not self._online and not settings["assume_carrier"]
        return bool(text)

    def take(self, reader: Callable[[str], int], line_feeds: bool = False) -> bool:
        """Feeds the queue to a reader, until it says how many bytes it needed."""
        size = 64
        while self.queue:
            # Most reads want little, and a wait may pass over megabytes.
            size = min(4 * size, _STRIDE)
            stop, due = (size, []) if self.arrived > size else self._next_stop(size)
            needed = reader(self.seen(self.queue[:stop], line_feeds))
            end = self._reach(0, needed, line_feeds) if needed else stop
            self._arrive(end)
            self.drop(end)
            self.idle_polls = 0
            if end == stop:
                self._react(due, waiting=True, may_download=not needed)
            if needed:
                return True
        return False

    def let_all_arrive(self, discard: bool = False) -> None:
        while True:
            stop, due = self._next_stop()
            self._arrive(stop)
            if discard:
                self.drop(self.arrived)
            self._react(due, waiting=False, may_download=True)
            if self.arrived == len(self.queue):
                return

    def drop(self, count: int) -> None:
        self.queue = self.queue[count:]
        self.arrived = max(self.arrived - count, 0)
        self._answered = max(self._answered - count, 0)

    def react_to_carrier(self, waiting: bool) -> None:
        """Acts on a lost carrier, once the text that came before it has arrived."""
        if self.lost_carrier and self.arrived == len(self.queue):
            self.lost_carrier = False
            self.raise_carrier_loss(waiting)

    def raise_carrier_loss(self, waiting: bool) -> None:
        self._raise(CarrierLoss, waiting)
        if settings["stop_on_carrier_loss"]:
            sys.exit(0)

    def next_key(self) -> str:
        key = keyboard.pop()
        if key == "\x1b" and not (system.has_keyboard and keyboard.unread):
            self._raise(Escape, waiting=True)
            if settings["escape_stops"]:
                raise Stopped("the script was stopped with the Escape key")
        is_backspace = system.has_keyboard and settings["delete_is_backspace"]
        return "\b" if key == "\x7f" and is_backspace else key

    def _escape_matters(self) -> bool:
        return Escape in errors.handled or bool(settings["escape_stops"])

    def _pass_keys_on(self) -> None:
        if keyboard.unread == "\x1b" and self._escape_matters():
            self.next_key()
        if self.has_line and not keyboard.held and not settings["key_lock"]:
            self.transmit("".join(iter(self.next_key, "")))

    def _raise(self, event: type[Exception], waiting: bool) -> None:
        if event in errors.handled:
            self.interrupted_wait = waiting
            raise event

    def _reach(self, start: int, count: int, line_feeds: bool = False) -> int:
        """Where in the queue a reader that began at `start` has seen so many bytes."""
        end = start + count
        while missing := count - len(self.seen(self.queue[start:end], line_feeds)):
            end += missing
        return end

    def _next_stop(self, size: int = _STRIDE) -> tuple[int, list[Watch]]:
        """How far text can arrive until watches fire, and which they are."""
        raw = self.queue[self.arrived : self.arrived + size]
        old, ends = self.seen(self._watched), {}
        for watch in self.watches:
            text = old + self.seen(raw)
            if end := match_end(text, len(old), watch.text, watch.ignore_case):
                ends[watch] = self._reach(self.arrived, end - len(old))
        if settings["auto_download"]:
            old = self._watched[-len(ZMODEM_START) :]
            if end := match_end(old + raw, len(old), ZMODEM_START, False):
                ends[Watch(ZMODEM_START)] = self.arrived + end - len(old)
        stop = min(ends.values(), default=self.arrived + len(raw))
        return stop, [watch for watch, end in ends.items() if end == stop]

    def _react(self, due: Sequence[Watch], waiting: bool, may_download: bool) -> None:
        for watch in sorted(due, key=lambda watch: watch.trigger):
            self._watched = ""
            if watch.reply:
                self.transmit_macros(watch.reply, self.pause)
            elif watch.trigger:
                self.last_trigger = watch.trigger
                self._raise(Trigger, waiting)
            elif may_download:
                began = system.elapsed()
                self.download()
                self.download_time += system.elapsed() - began

    def _arrive(self, end: int) -> None:
        if self.arrived < self._answered < end:
            self._arrive(self._answered)
        if end <= self.arrived:
            return
        raw, self.arrived = self.queue[self.arrived : end], end
        self.recent = (self.recent + raw)[-2048:]
        self._watched = (self._watched + raw)[-2048:]
        text = self.seen(raw, line_feeds=True)
        answers = screen.show(text, "host", bool(settings["show_incoming"]))
        capture.arrive(self.seen(raw))
        answers = answers if end > self._answered else ""
        if reply := answers + (text if settings["remote_echo"] else ""):
            self.line.send(reply)

    def _answer_ahead(self) -> None:
        """A late answer to a query would be input to the command that is being sent."""
        start = max(self._answered, self.arrived)
        new = self.queue[start:].partition(ZMODEM_START)[0]
        if (
            re.search(r"[\dc\[][nc]|\x1bZ", new)
            and "\x1b" in self.recent[-9:] + self.queue
        ):
            trial = copy.deepcopy(screen)
            trial.output = lambda _: None
            shown = bool(settings["show_incoming"])
            trial.show(self.seen(self.queue[self.arrived : start], True), "host", shown)
            self.line.send(trial.show(self.seen(new, True), "host", shown))
        self._answered = start + len(new)


link = Link()
