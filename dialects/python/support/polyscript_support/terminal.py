"""What a script does with the line: sends, waits, reads, sleeps and polls.

Times are in seconds, and a timeout of 0 is no limit.
"""

from __future__ import annotations

import time
from collections.abc import Callable

from .capture import capture
from .errors import ScriptError, Stopped
from .keyboard import keyboard
from .link import Watch, link, match_end
from .settings import kept, settings
from .system import lower, system

# The values of `term.ending`.
COMPLETE, TIMED_OUT, IDLE, CUT_SHORT = range(4)
_stored: list[tuple[dict[str, int], dict[str, str], frozenset[str]]] = []


class Terminal:
    ending = COMPLETE  # How the latest wait or read ended.
    heard = ""  # What the latest wait passed over, with its match.
    groups: tuple[str, ...] = ()
    _deadline: float | None = None
    _idle_reply = ""
    _idle_time = _idle_since = 0.0
    _polls = _futile_polls = 0
    _clock_readings = 0

    def set(self, **changes: int) -> None:
        """Changes settings."""
        vars(settings).update(changes)
        link.line.configure()

    def store_settings(self) -> None:
        _stored[:] = [({**vars(settings)}, {**kept}, capture.switches)]

    def restore_settings(self) -> None:
        for changes, values, capture.switches in _stored:
            vars(settings).clear()
            kept.clear()
            kept.update(values)
            self.set(**changes)

    def send(self, text: str, echo: bool = True) -> None:
        link.transmit(text, echo)

    def send_direct(self, text: str) -> None:
        """Sends with no echo, pacing or added line feeds."""
        if text:
            link.transmit_direct(text)

    def send_macros(self, text: str) -> None:
        """Sends, acting on `~` and on `^` before one of `^ ~ # % $ & ! * ( )`."""
        link.transmit_macros(text, self.sleep)

    def send_break(self) -> None:
        link.line.send_break()

    def hang_up(self) -> None:
        link.hang_up()

    def drop_dtr(self, seconds: float) -> None:
        link.hang_up(insist=False)
        link.pause(seconds)

    def wait(self, *texts: str, timeout: float = 0, ignore_case: bool = False) -> int:
        """Returns which text came, from 1, or 0. Any key ends a negative timeout."""
        found, self.heard = 0, ""
        # With term.groups:
        self.groups = ()

        def search(new: str) -> int:
            nonlocal found
            ends = [match_end(self.heard, new, text, ignore_case) for text in texts]
            first = min(filter(None, ends), default=0)
            self.heard = self.heard[-(1 << 20) :] + new[: first or None]
            if first:
                found = ends.index(first) + 1
                # With term.groups:
                self.groups = (self.heard[-len(texts[found - 1]) :],)
            return first

        wanted = " or ".join(map(repr, texts)) or "nothing"
        self.until(lambda: link.take(search), timeout, wanted)
        return found

    def wait_on_timer(self, *texts: str, ignore_case: bool = False) -> int:
        """Waits for what is left of the timer, which stops when it has run out."""
        found = self.wait(*texts, timeout=self.time_left(), ignore_case=ignore_case)
        self._deadline = self._deadline if found else None
        return found

    def before(self) -> str:
        """What the latest wait passed over, without its match; at most 1 MiB."""
        return self.heard.removesuffix(self.group(0))[-(1 << 20) :]

    def group(self, number: int) -> str:
        """A group of the latest wait's match, where 0 is all of it."""
        return self.groups[number] if 0 <= number < len(self.groups) else ""

    def read_text_line(self, timeout: float = 0, limit: int = 0) -> str:
        return self.read_line(timeout, limit, mark="\n").rstrip("\r")

    def read_line(
        self, timeout: float = 0, limit: int = 0, whole: bool = False, mark: str = "\r"
    ) -> str:
        """Reads up to a mark or the limit. With `whole`, what passes it is dropped."""
        text = ""

        def gather(new: str) -> int:
            nonlocal text
            part, end, _ = new.partition(mark)
            room = limit - len(text) if limit > 0 else len(new) + 1
            text += part[:room]
            if len(part) >= room and not whole:
                return room
            return len(part) + 1 if end else 0

        def attempt() -> bool:
            is_whole = link.take(gather, line_feeds=mark == "\n")
            return is_whole or bool(text and not timeout and link.line.dead)

        self.until(attempt, max(timeout, 0), "a line of text")
        return text

    def read_byte(self, timeout: float = 0) -> str:
        return self.until_text(self.take_byte, timeout, "a character")

    def take_byte(self) -> str:
        found = ""

        def first(new: str) -> int:
            nonlocal found
            found = new[:1]
            return len(found)

        link.take(first)
        return found

    def sleep(self, seconds: float, discard: bool = False) -> None:
        """With `discard`, later waits see nothing that came before its end."""

        def asleep() -> bool:
            link.let_all_arrive(discard)
            return False

        if seconds > 0:
            self.until(asleep, seconds, "", line=False)

    def sleep_until(self, time_of_day: str, discard: bool = False) -> None:
        try:
            hour, minute, second = [*map(int, time_of_day.split(":")), 0][:3]
            if not (0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second < 60):
                raise ValueError(time_of_day)
        except ValueError:
            raise ScriptError(8, f'"{time_of_day}" is not a time of day') from None
        now = time.localtime(system.now())
        day = now.tm_mday + ((hour % 24, minute, second) < now[3:6])
        then = time.mktime((now[0], now[1], day, hour % 24, minute, second, 0, 0, -1))
        self.sleep(then - system.now(), discard)

    def connected(self) -> bool:
        self.poll()
        if not link.line.online:
            link.let_all_arrive()
            link.react_to_carrier(waiting=False)
            self.give_up_polling("the carrier to change")
        has_ended = link.has_line and link.line.dead and not link.line.has_modem
        return link.line.online or bool(settings.assume_carrier and not has_ended)

    def queued(self) -> int:
        self.poll()
        link.let_all_arrive()
        return len(link.queue)

    def poll_byte(self) -> str:
        if not link.queue:
            self._rest()
        if byte := self.take_byte():
            self._polls = 0
            return byte
        link.react_to_carrier(waiting=False)
        self.give_up_polling("a character")
        return ""

    def discard(self) -> None:
        link.drop(link.arrived)

    def post(self, text: str) -> None:
        """Queues text as if it had just come."""
        link.queue = link.queue[: link.arrived] + text + link.queue[link.arrived :]

    def when(self, text: str, reply: str) -> None:
        """From now on, answers the text in any letter case. An empty reply cancels."""
        others = [it for it in link.watches if it.trigger or it.text != lower(text)]
        link.watches = tuple(others + [Watch(lower(text), True, reply)] * bool(reply))

    def when_idle(self, seconds: float, reply: str) -> None:
        self._idle_time, self._idle_reply = seconds, reply
        self._idle_since = system.elapsed()

    def define_trigger(self, number: int, text: str, ignore_case: bool = False) -> None:
        self.trigger_text(number)
        others = [it for it in link.watches if it.trigger != number]
        link.watches = (*others, Watch(text, ignore_case, trigger=number))

    def trigger_text(self, number: int) -> str:
        if not 1 <= number <= 16:
            raise ScriptError(8, f"there is no trigger {number}; they are from 1 to 16")
        return next((it.text for it in link.watches if it.trigger == number), "")

    def set_trigger_case(self, ignore_case: bool = False) -> None:
        link.watches = tuple(
            it._replace(ignore_case=ignore_case or not it.trigger)
            for it in link.watches
        )

    def forget_watches(self) -> None:
        link.watches, self._idle_reply = (), ""

    def set_timer(self, seconds: float) -> None:
        """Starts the timer that several waits share. Zero stops it."""
        self._deadline = system.elapsed() + seconds if seconds > 0 else None

    def time_left(self) -> float:
        if self._deadline is None:
            return 0
        return max(self._deadline - system.elapsed(), 0.001)

    def now(self, layout: str) -> str:
        """The local date and time, laid out by `strftime`."""
        self.read_clock()
        return time.strftime(layout, time.localtime(system.now()))

    def read_clock(self) -> float:
        """The seconds since the start. A loop that only does this is made to rest."""
        self._futile_polls, self._clock_readings = 0, self._clock_readings + 1
        if self._clock_readings > 1000:
            system.sleep(system.elapsed() + 0.02, [], False)
        return system.elapsed()

    def until(
        self,
        attempt: Callable[[], bool],
        timeout: float,
        wanted: str,
        line: bool = True,
        keys: bool = False,
    ) -> bool:
        """Tries each time that something has happened to the line or the keys."""
        # With term._polls:
        self._polls = self._futile_polls = link.idle_polls = 0
        # With term.read_clock:
        self._clock_readings = 0
        # With term.ending:
        self.ending = CUT_SHORT if line or keys else self.ending
        ending = self._retry(attempt, timeout, line, keys or timeout < 0)
        if ending is None and timeout <= 0:
            raise self._endless(wanted, line)
        # With term.ending:
        if (line or keys) and ending is not None:
            self.ending = ending
        return ending == COMPLETE

    def until_text(
        self,
        attempt: Callable[[], str],
        timeout: float,
        wanted: str,
        line: bool = True,
        keys: bool = False,
    ) -> str:
        text = ""

        def has_text() -> bool:
            nonlocal text
            text = attempt()
            return bool(text)

        self.until(has_text, max(timeout, 0), wanted, line, keys)
        return text

    def poll(self, keys: bool = False) -> None:
        """After eight polls in a row the script is in a loop, so text arrives."""
        self._polls += 1
        self._rest(keys)
        if self._polls > 8:
            link.let_all_arrive()
            link.react_to_carrier(waiting=False)

    def give_up_polling(self, wanted: str, line: bool = True) -> None:
        is_futile = link.line.dead and (keyboard.ended or not keyboard.held)
        self._futile_polls = self._futile_polls + 1 if is_futile else 0
        if self._futile_polls >= 1_000_000:
            raise self._endless(f"{wanted} in a loop", line)

    def _retry(
        self, attempt: Callable[[], bool], timeout: float, line: bool, keys: bool
    ) -> int | None:
        """Returns how the wait ended, or None if nothing more can come."""
        start, has_slept = system.elapsed() - link.download_time, False
        while not attempt():
            has_left = link.lost_carrier and not (link.line.has_modem or link.line.dead)
            link.react_to_carrier(waiting=line or keys)
            if (line and has_left and has_slept) or (timeout < 0 and link.next_key()):
                return CUT_SHORT
            began = start + link.download_time  # A download's time does not count.
            ends = {TIMED_OUT: began + timeout} if timeout > 0 else {}
            if settings.idle_limit and line:
                ends[IDLE] = max(began, link.last_received) + settings.idle_limit / 1000
            can_hear = (line and not link.line.dead) or (keys and not keyboard.ended)
            if (line or keys) and not can_hear:
                return IDLE if IDLE in ends else None
            for ending, end in ends.items():
                if has_slept and system.elapsed() >= end:
                    return ending
            if not self._nap([*ends.values()], keys):
                return None
            has_slept = True
        return COMPLETE

    def _nap(self, ends: list[float], keys: bool) -> bool:
        # The reply to an idle line is sent if it is due, and ends the nap when it next is.
        if self._idle_reply and self._idle_time > 0 and not link.line.dead:
            since = max(self._idle_since, link.last_received, link.last_sent)
            if system.elapsed() >= since + self._idle_time:
                since = self._idle_since = system.elapsed()
                link.transmit_macros(self._idle_reply, link.pause)
            ends = [*ends, since + self._idle_time]
        return link.nap(ends, keys)

    def _rest(self, keys: bool = False) -> None:
        """Reads what there is, after a sleep if the script has been polling in vain."""
        if self._futile_polls >= 100:
            return
        link.idle_polls += 1
        queued, online = len(link.queue), link.line.online
        self._nap([system.elapsed() + (0.02 if link.idle_polls > 16 else 0)], keys)
        # The end of a connection is a read of its own, behind the last text.
        if len(link.queue) > queued and link.line.online == online:
            link.receive()

    def _endless(self, wanted: str, line: bool) -> Stopped:
        reason = "the host has nothing more to say"
        if not line:
            reason = "the keyboard's input has ended"
        elif not link.has_line:
            reason = "there is no line; name one with --line"
        elif link.line.dead:
            link.react_to_carrier(waiting=True, is_lost=True)
            reason = "the line has closed"
            reason = "there is no carrier" if link.line.has_modem else reason
        return Stopped(f"waiting for {wanted}, but {reason}")


term = Terminal()
