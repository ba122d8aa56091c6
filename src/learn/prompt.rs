//! Chooses the text to wait for: the end of a prompt, without what would be different in the next call.

use memchr::memmem;
use polyscript_runtime::terminal::{EscapeParser, EscapeToken};
use std::ops::Range;

/// A wait is cut to about this many characters, at the start of a word.
const LONGEST: usize = 24;

/// A prompt is waited for again for each time that its text came earlier, up to this many times.
const MOST_REPEATS: usize = 4;

/// The words of a date. A day or a month is also known by its first three letters.
const DATE_WORDS: &str = "monday tuesday wednesday thursday friday saturday sunday january february march april may june \
                          july august september october november december am pm utc gmt";

/// One of these among a prompt's last few words makes the answer a secret, even if it is echoed.
const SECRET_WORD_REACH: usize = 4;
const SECRET_WORDS: [&str; 9] =
    ["password", "passwd", "passphrase", "passcode", "passwort", "kennwort", "pin", "secret", "token"];

/// The texts to wait for in turn, so that the last wait ends where the host's text did. None if it has nothing stable.
pub fn waits_for(heard: &[u8]) -> Vec<Vec<u8>> {
    let runs = stable_runs(heard);
    let Some((last, earlier)) = runs.split_last() else { return Vec::new() };
    let text = |run: &Range<usize>| heard[run.clone()].to_vec();
    // Some dialects cannot tell letter cases apart.
    let folded = heard.to_ascii_lowercase();
    let end_of = |waits: &[Vec<u8>]| {
        let next = |at: usize, wait: &Vec<u8>| {
            Some(at + memmem::find(&folded[at..], &wait.to_ascii_lowercase())? + wait.len())
        };
        waits.iter().try_fold(0, next)
    };
    let line_start = memchr::memrchr(b'\n', &heard[..last.start]);
    let on_line = earlier.iter().filter(|run| line_start.is_none_or(|start| run.start > start));
    let anchor = on_line.rev().find(|run| letters(&heard[(*run).clone()]) >= 3).map(|run| vec![text(run), text(last)]);
    // A bracket and a colon say little, while a shell's sign is all that stays the same in its prompt.
    let is_telling =
        letters(&text(last)) > 0 || text(last).trim_ascii().last().is_some_and(|sign| b"$#%>".contains(sign));
    let whole_line = line_start.filter(|start| start + 1 == last.start).map(|start| vec![text(&(start..last.end))]);
    let plain = Some(vec![text(last)]);
    let choices = if is_telling { [plain, whole_line, anchor] } else { [anchor, plain, whole_line] };
    let repeats = (2..=MOST_REPEATS).map(|count| vec![text(last); count]);
    let fitting = choices.into_iter().flatten().chain(repeats).find(|waits| end_of(waits) == Some(last.end));
    fitting.unwrap_or_else(|| vec![text(last)])
}

/// Whether the host's last words ask for a password or the like.
pub fn asks_for_secret(heard: &[u8]) -> bool {
    let end = shown(&heard[heard.len().saturating_sub(1024)..]).to_ascii_lowercase();
    let line = end.trim_ascii_end().rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    let is_secret_word = |word: &[u8]| SECRET_WORDS.iter().any(|known| known.as_bytes() == word);
    // A shell's prompt may name a folder, and a menu may offer to change the password.
    let is_other = line.last().is_some_and(|sign| b"$#%.!".contains(sign)) || memmem::find(line, b"y/n").is_some();
    let last_words = line.rsplit(|byte| *byte == b' ').filter(|word| !word.is_empty()).take(SECRET_WORD_REACH);
    !is_other && last_words.flat_map(|word| word.split(|byte| !byte.is_ascii_alphabetic())).any(is_secret_word)
}

/// The characters that leave a mark on the screen.
pub fn visible(text: &[u8]) -> Vec<u8> {
    shown(text).into_iter().filter(|byte| !byte.is_ascii_whitespace()).collect()
}

/// Without escape sequences, and with no control character but the line feed.
fn shown(text: &[u8]) -> Vec<u8> {
    let mut parser = EscapeParser::default();
    let kept = |byte: &u8| matches!(parser.feed(*byte), Some(EscapeToken::Text(_) | EscapeToken::Control(b'\n')));
    text.iter().copied().filter(kept).collect()
}

/// The stretches of plain ASCII between escape sequences, numbers, dates and masks, each cut to its last few words.
fn stable_runs(heard: &[u8]) -> Vec<Range<usize>> {
    let mut parser = EscapeParser::default();
    let is_plain =
        |byte: &u8| matches!(parser.feed(*byte), Some(EscapeToken::Text(b' '..=b'~'))) && !byte.is_ascii_digit();
    let mut is_stable: Vec<bool> = heard.iter().map(is_plain).collect();
    let mut at = 0;
    for word in heard.chunk_by(|a, b| (a.is_ascii_alphabetic() && b.is_ascii_alphabetic()) || (*a == b'*' && a == b)) {
        let range = at..at + word.len();
        let around = &heard[at.saturating_sub(3)..heard.len().min(range.end + 6)];
        if word.starts_with(b"**") || (is_date_word(word) && around.iter().any(u8::is_ascii_digit)) {
            is_stable[range].fill(false);
        }
        at += word.len();
    }
    let (mut runs, mut at) = (Vec::new(), 0);
    for stretch in is_stable.chunk_by(|a, b| a == b) {
        let run = at..at + stretch.len();
        runs.extend((stretch[0] && !heard[run.clone()].trim_ascii().is_empty()).then(|| shortened(heard, run)));
        at += stretch.len();
    }
    runs
}

fn shortened(heard: &[u8], run: Range<usize>) -> Range<usize> {
    let begins_word = |at: &usize| heard[*at] != b' ' && (*at == run.start || heard[at - 1] == b' ');
    let mut starts: Vec<usize> = run.clone().filter(begins_word).collect();
    // The word after a count changes with it, as in "1 minute".
    let follows_count = run.start > 0 && heard[run.start - 1].is_ascii_digit() && heard[run.start] == b' ';
    if follows_count && starts.len() > 1 {
        starts.remove(0);
    }
    let start =
        starts.iter().find(|start| run.end - **start <= LONGEST).copied().unwrap_or(run.end.saturating_sub(LONGEST));
    let text = &heard[start.max(run.start)..run.end];
    // In a shell's prompt the folder changes.
    let start = match text {
        [.., b'$' | b'#' | b'%', b' '] if text.iter().any(|byte| b"/~".contains(byte)) => run.end - 2,
        _ => run.end - text.len(),
    };
    let padding = run.end - start - heard[start..run.end].trim_ascii_end().len();
    if padding == run.end - start { run } else { start..run.end - padding.saturating_sub(1) }
}

fn is_date_word(word: &[u8]) -> bool {
    let is_it = |known: &str| {
        [known, &known[..known.len().min(3)]].iter().any(|form| form.as_bytes().eq_ignore_ascii_case(word))
    };
    word.len() > 1 && DATE_WORDS.split(' ').any(is_it)
}

fn letters(text: &[u8]) -> usize {
    text.iter().filter(|byte| byte.is_ascii_alphabetic()).count()
}
