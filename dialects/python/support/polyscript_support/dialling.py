"""Dialling, which is AT commands to whatever modem the line has."""

from __future__ import annotations

import re

from .errors import warn
from .link import link
from .modem import book
from .settings import settings
from .terminal import term

_RESULTS = "CONNECT", "NO CARRIER", "BUSY", "NO DIAL", "NO ANSWER", "ERROR"


class Phone:
    _has_call = False

    def dial(self, number: str) -> bool:
        """On a line without a modem, the call has been made already."""
        if not link.has_line:
            warn("there is no line to dial on; use --line modem and --phonebook")
        if not link.line.has_modem:
            return link.line.online
        if link.line.online:
            # A device without modem signals has a carrier even before its first call.
            link.hang_up(insist=self._has_call)
        if settings.init_before_dial and settings.init_string:
            self.init_modem()
        self._forget_results()
        digits = re.sub(r"[\0-\x1f\x7f]", "", number.strip())
        term.send_direct(
            f"{digits}\r" if digits[:2].upper() == "AT" else f"ATDT{digits}\r"
        )
        result = term.wait(*_RESULTS, timeout=(settings.dial_time or 60000) / 1000)
        if result:
            line_end = lambda text: text.find("\n") + 1
            term.until(lambda: link.take(line_end, line_feeds=True), 1, "the modem")
        elif not link.line.dead:
            term.send_direct("\r")
            link.hang_up(insist=False)
        book.current, self._has_call = book.find_number(number), result == 1
        return self._has_call

    def dial_entry(self, entry: int) -> bool:
        is_direct = link.has_line and not link.line.has_modem
        if entry < 1 or not (book.has(entry) or is_direct):
            warn(f"the phone book has no entry {entry}; name one with --phonebook")
            return False
        is_connected = self.dial(book.field(entry, "number"))
        book.current = entry
        if is_connected and book.has(entry):
            calls = book.field(entry, "calls").strip()
            book.entries[entry - 1]["calls"] = str(
                int(calls) + 1 if calls.isdigit() else 1
            )
        return is_connected

    def dial_list(self, entries: str | None = None) -> int:
        """Dials the entries in turn, and returns the one that answered, or 0."""
        if entries is not None:
            settings.dial_list = entries
        numbers = map(int, re.findall("[0-9]+", settings.dial_list))
        waiting, made = [entry for entry in numbers if entry], 0
        while waiting and not 0 < settings.dial_attempts <= made:
            if made and link.line.has_modem:
                term.sleep(settings.dial_pause / 1000)
            entry, made, calls = waiting.pop(0), made + 1, book.calls
            if self.dial_entry(entry):
                return entry
            is_real = link.line.has_modem and not link.is_soft and not link.line.dead
            if book.calls > calls or (is_real and book.has(entry)):
                waiting.append(entry)
        return 0

    def connected_entry(self) -> int:
        """0 without a carrier, or else the entry that was dialled, or 1."""
        return max(book.current, 1) if term.connected() else 0

    def init_modem(self) -> bool:
        if not link.line.has_modem:
            return link.has_line
        self._forget_results()
        command = settings.init_string.strip() or "ATE1Q0V1X4"
        link.transmit_macros(command + "\r", link.pause)
        is_ready = term.wait("OK", "ERROR", timeout=3) == 1
        if is_ready:
            settings.init_before_dial = 0
        return is_ready

    def _forget_results(self) -> None:
        """An old `NO CARRIER` must not be taken for the answer to a new command."""
        link.receive()
        link.lost_carrier = False
        link.let_all_arrive(discard=True)


phone = Phone()
