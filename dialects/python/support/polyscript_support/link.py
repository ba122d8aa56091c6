"""What happens to text on its way to and from the line.

Bytes are read whenever it is convenient, but they *arrive* only while the script waits,
sleeps or polls, and a wait lets them arrive only as far as its match. So no result
depends on how the bytes were split into reads.
"""

from __future__ import annotations

import copy
import re
import sys
from collections.abc import Callable
from typing import NamedTuple

from .capture import capture
from .errors import CarrierLoss, Escape, Stopped, Trigger, errors, warn
from .keyboard import keyboard
from .lines import Line
from .modem import Modem, book
from .screen import screen
from .settings import settings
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


def match_end(old: str, new: str, wanted: str, ignore_case: bool = False) -> int:
    """How much of the new text it takes to complete the first match, or 0."""
    old = old[max(len(old) - len(wanted) + 1, 0) :]
    text, wanted = map(lower if ignore_case else str, (old + new, wanted))
    at = text.find(wanted)
    return at + len(wanted) - len(old) if at >= 0 and wanted else 0


class Link:
    line = Line()
    queue = ""  # Read from the line, and not taken by the script.
    arrived = 0  # How much of the queue has been shown, captured and watched.
    recent = ""  # The text that arrived last.
    watches: tuple[Watch, ...] = ()
    last_trigger = 0
    interrupted_wait = False
    lost_carrier = False
    last_received = last_sent = 0.0
    idle_polls = 0  # How many polls in a row have found nothing going on.
    download: Callable[[], None]  # Makes the download that a host has started.
    download_time = 0.0
    _online = False
    _watched = ""  # What has arrived since a watch last fired.
    _answered = 0  # The queries in this much of the queue have been answered.

    def plug_in(self, line: Line) -> None:
        self.line, self._online = line, line.online

    @property
    def has_line(self) -> bool:
        return type(self.line) is not Line

    @property
    def is_soft(self) -> bool:
        return isinstance(self.line, Modem)

    def seen(self, text: str, line_feeds: bool = False) -> str:
        """The text as waits and reads see it."""
        if settings.data_bits == 7:
            text = text.translate(_SEVEN_BITS)
        if settings.strip_high_bit:
            text = text.translate(_SEVEN_BITS)
        if settings.remove_line_feeds and not line_feeds:
            text = text.replace("\n", "")
        if settings.strip_nulls:
            text = text.replace("\0", "")
        return text

    def transmit(self, text: str, echo: bool = True) -> None:
        if settings.send_line_feeds:
            text = re.sub("\r(?!\n)", "\r\n", text)
        parts = [text]
        if settings.line_delay:
            parts = re.split("(?<=\r)", text)
        if settings.character_delay:
            parts = list(text)
        for part in filter(None, parts):
            self.transmit_direct(part)
            if settings.local_echo and echo:
                screen.show(part, visible=bool(settings.show_incoming))
                # With capture:
                capture.arrive(self.seen(part))
            if settings.character_delay:
                self.pause(settings.character_delay / 1000)
            if settings.line_delay and part.endswith("\r"):
                self.pause(settings.line_delay / 1000)

    def transmit_direct(self, text: str) -> None:
        if not self.has_line:
            warn("there is no line, so nothing is sent; name one with --line")
        self._answer_ahead()
        self.line.send(text.translate(_SEVEN_BITS) if settings.data_bits == 7 else text)
        # With term.when_idle:
        self.last_sent = system.elapsed()
        # With link.idle_polls:
        self.idle_polls = 0

    def transmit_macros(self, text: str, sleep: Callable[[float], None]) -> None:
        fields = {"^!": "user", "^&": "password", "^$": "memo"}
        commands = {"^(": settings.init_string or "ATE1Q0V1X4", "^)": "ATS0=1"}
        for part in re.split(r"(\^[\^~#%$&!*()]|~)", text):
            if part == "~":
                sleep(0.5)
            elif part in ("^#", "^*"):
                self.hang_up(insist=part == "^*")
            elif part == "^%":
                self.line.send_break()
            elif part in fields:
                self.transmit(book.field(book.current, fields[part]), part != "^&")
            elif part not in commands:
                self.transmit(part[1] if part in ("^^", "^~") else part)
            elif self.line.has_modem and not (self.is_soft and self.line.online):
                self.transmit_direct(commands[part].strip() + "\r")

    def hang_up(self, insist: bool = True) -> None:
        """Drops DTR, and tells the modem too if the carrier stays."""
        self.line.hang_up()
        is_stuck = self.line.online and self.line.has_modem
        if insist and is_stuck and not settings.assume_carrier:
            for command in "+++", "ATH0\r":
                self.pause(1.5)
                self.line.send(command)
            self.pause(0.5)
        self._online = self.lost_carrier = False
        self._forget_caller()

    def _forget_caller(self) -> None:
        """What one caller typed ahead must not answer the next one's questions."""
        if self.line.takes_callers:
            self.drop(len(self.queue))

    def pause(self, seconds: float) -> None:
        """Lets time pass, and nothing arrive."""
        end = system.elapsed() + seconds
        while system.elapsed() < end:
            self.nap([end])

    def nap(self, ends: list[float], keys: bool = False) -> bool:
        """Sleeps until something happens. False means that nothing ever will."""
        sources, times = self.line.watch()
        matters = self.has_line
        if settings.escape_stops:
            matters = True
        if errors.handled:
            matters |= Escape in errors.handled
        reads_keys = (keys or (system.has_keyboard and matters)) and not keyboard.closed
        if not (ends or times or sources or reads_keys):
            return False
        typed = system.sleep(min(ends + times, default=None), sources, reads_keys)
        self.receive()
        if typed:
            keyboard.fill()
            # With link.idle_polls:
            self.idle_polls = 0
        if typed and not keys:
            self._pass_keys_on()
        return True

    def receive(self) -> bool:
        """Reads from the line once, and says whether any text came."""
        text = self.line.receive()
        if not self._online and (text or self.line.online):
            self._forget_caller()
        if settings.xon_xoff:
            text = re.sub("[\x11\x13]", "", text)
        if text:
            self.queue, self.last_received = self.queue + text, system.elapsed()
            # With link.idle_polls:
            self.idle_polls = 0
        if len(self.queue) > 2 * _MOST_QUEUED:
            warn("the oldest of the text that the script has not read is dropped")
            self._arrive(len(self.queue) - _MOST_QUEUED)
            self.drop(len(self.queue) - _MOST_QUEUED)
        if self._online != self.line.online:
            self._online = self.line.online
            self.lost_carrier = not self._online and not settings.assume_carrier
        return bool(text)

    def take(self, reader: Callable[[str], int], line_feeds: bool = False) -> bool:
        """Feeds the queue to a reader, until it says how many bytes it needed."""
        size, needed = 64, 0
        while self.queue and not needed:
            # Most reads want little, and a wait may pass over megabytes.
            size = min(4 * size, _STRIDE)
            stop = size if self.arrived > size else self._next_stop(size)
            needed = reader(self.seen(self.queue[:stop], line_feeds))
            end = self._reach(0, needed, line_feeds) if needed else stop
            is_new = self._arrive(end)
            self.drop(end)
            # With link.idle_polls:
            self.idle_polls = 0
            if self.watches and is_new:
                self._fire_watches(waiting=True)
            if is_new and not needed:
                self._download_if_begun()
        return bool(needed)

    def let_all_arrive(self, discard: bool = False) -> None:
        while self.arrived < len(self.queue) or (discard and self.queue):
            is_new = self._arrive(self._next_stop(_STRIDE))
            self.drop(self.arrived if discard else 0)
            if self.watches and is_new:
                self._fire_watches(waiting=False)
            if is_new:
                self._download_if_begun()

    def drop(self, count: int) -> None:
        self.queue = self.queue[count:]
        self.arrived = max(self.arrived - count, 0)
        self._answered = max(self._answered - count, 0)

    def react_to_carrier(self, waiting: bool, is_lost: bool = False) -> None:
        """Acts on a lost carrier, once the text that came before it has arrived."""
        if is_lost or (self.lost_carrier and self.arrived == len(self.queue)):
            self.lost_carrier = False
            if errors.handled:
                self._raise(CarrierLoss, waiting)
            if settings.stop_on_carrier_loss:
                sys.exit(0)

    def next_key(self) -> str:
        key = keyboard.pop()
        if errors.handled and keyboard.is_escape(key):
            self._raise(Escape, waiting=True)
        if settings.escape_stops and keyboard.is_escape(key):
            raise Stopped("the script was stopped with the Escape key")
        is_backspace = system.has_keyboard and settings.delete_is_backspace
        return "\b" if key == "\x7f" and is_backspace else key

    def _pass_keys_on(self) -> None:
        if settings.escape_stops and keyboard.unread == "\x1b":
            self.next_key()
        if errors.handled and Escape in errors.handled and keyboard.unread == "\x1b":
            self.next_key()
        if self.has_line and not keyboard.held and not settings.key_lock:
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

    def _next_stop(self, size: int) -> int:
        """How far text can arrive before something must be done about it."""
        new = self.queue[self.arrived : self.arrived + size]
        stop = self.arrived + (match_end(self.recent, new, ZMODEM_START) or len(new))
        if self.watches:
            old, new = self.seen(self._watched), self.seen(new)
            for watch in self.watches:
                if end := match_end(old, new, watch.text, watch.ignore_case):
                    stop = min(stop, self._reach(self.arrived, end))
        return stop

    def _fire_watches(self, waiting: bool) -> None:
        text = self.seen(self._watched)
        for watch in sorted(self.watches, key=lambda watch: watch.trigger):
            if match_end(text[:-1], text[-1:], watch.text, watch.ignore_case):
                self._watched = ""
                if watch.reply:
                    self.transmit_macros(watch.reply, self.pause)
                else:
                    self.last_trigger = watch.trigger
                    self._raise(Trigger, waiting)

    def _download_if_begun(self) -> None:
        if settings.auto_download and self.recent.endswith(ZMODEM_START):
            began = system.elapsed()
            self.download()
            self.download_time += system.elapsed() - began

    def _arrive(self, end: int) -> bool:
        """Says whether a wait could see any text that had not arrived before."""
        had_text = self.arrived < self._answered < end and self._arrive(self._answered)
        if end <= self.arrived:
            return False
        raw, self.arrived = self.queue[self.arrived : end], end
        text, self.recent = self.seen(raw, True), (self.recent + raw)[-2048:]
        answers = screen.show(text, True, bool(settings.show_incoming))
        # With link.watches:
        self._watched = (self._watched + raw)[-2048:]
        # With capture:
        capture.arrive(self.seen(raw))
        if answers and end > self._answered:
            self.line.send(answers)
        if settings.remote_echo and text:
            self.line.send(text)
        return had_text or bool(self.seen(raw))

    def _answer_ahead(self) -> None:
        """A late answer to a query would be input to the command that is being sent."""
        start = max(self._answered, self.arrived)
        new = self.queue[start:].partition(ZMODEM_START)[0]
        self._answered = start + len(new)
        if new and "\x1b" in self.recent[-9:] + self.queue:
            trial, shown = copy.copy(screen), bool(settings.show_incoming)
            trial.is_muted = True
            trial.show(self.seen(self.queue[self.arrived : start], True), True, shown)
            if answers := trial.show(self.seen(new, True), True, shown):
                self.line.send(answers)


link = Link()
