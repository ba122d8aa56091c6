"""The terminal's settings."""

from __future__ import annotations

# The values of the setting `emulation`.
TELETYPE, ANSI, VT52, VT102, APPLE_II, AVATAR = range(6)


class Settings:
    """A switch is 0 or 1, and a time is in milliseconds."""

    baud = 9600
    data_bits = 8
    parity = 0
    stop_bits = 1
    rts_cts = 0
    xon_xoff = 0
    assume_carrier = 0
    emulation = ANSI
    show_incoming = 1
    local_echo = 0
    remote_echo = 0
    show_controls = 0
    auto_wrap = 1
    bell = 1
    destructive_backspace = 0
    delete_is_backspace = 1
    key_lock = 0
    escape_stops = 0
    add_line_feed = 0
    add_return = 0
    send_line_feeds = 0
    remove_line_feeds = 0
    strip_high_bit = 0
    strip_nulls = 0
    character_delay = 0
    line_delay = 0
    idle_limit = 0
    stop_on_carrier_loss = 0
    redial_on_carrier_loss = 0
    drop_other_lines = 0
    dial_attempts = 0
    dial_pause = 2000
    dial_time = 60000
    init_before_dial = 1
    auto_download = 1
    resume_downloads = 1
    upload_as_text = 0
    relaxed_transfers = 0
    transfer_errors = 10
    send_ahead = 1
    show_progress = 1
    guess_file = 1
    text_character_delay = 0
    text_line_delay = 0
    text_prompt = 0
    text_prompt_time = 10000
    text_pad_blank_lines = 0
    text_fold_width = 0
    text_shown = 1
    unwrap_binary2 = 0
    unwrap_mac_binary = 0
    upload_wrapper = 0
    send_resource_fork = 0
    dial_list = ""
    init_string = ""
    download_folder = ""
    upload_folder = ""
    socket_line_end = ""


settings = Settings()

# Values that a script keeps under names of its own.
kept: dict[str, str] = {}
