//! Statements whose text is completed at run time, the values that go into them, and their trace.

use super::line::size;
use super::{Arguments, Yield};
use crate::files::OpenMode;
use crate::{Context, Fault, Value, memory};
use polyscript_ir::ops::{Choice, LetterCase, ReplaceOp, Tracing, separates_words};
use rustc_hash::FxHashMap;
use std::io::Write;
use std::time::Duration;

/// A script has a list of reserved words for each way in which its names begin.
const MOST_LISTS: usize = 32;

#[derive(Default)]
pub struct State {
    notes: FxHashMap<Vec<u8>, Value>,
    /// What the stopwatch showed when it last stopped.
    counted: Duration,
    running_since: Option<Duration>,
    tracing: Option<Tracing>,
    trace_path: Vec<u8>,
    trace_times: bool,
    reserved: Reserved,
}

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: ReplaceOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let state = &mut cx.state.replace;
    Ok(match op {
        ReplaceOp::Expanded => return Err(crate::library::in_prelude(op)),
        ReplaceOp::IsWord => {
            let ends_word = |byte: &u8| separates_words(*byte) || *byte == b';' || arguments.text(1).contains(byte);
            (!matches!(arguments.text(0), b"" | b"#") && !arguments.text(0).iter().any(ends_word)).into()
        }
        ReplaceOp::Name => {
            let name = arguments.text(0);
            let is_free = is_name(name, size(arguments.int(1))) && !state.reserved.begin(arguments.value(2), name);
            if is_free { arguments.value(0).clone() } else { Value::text(b"") }
        }
        ReplaceOp::Escape if !arguments.text(1).iter().any(|mark| arguments.text(0).contains(mark)) => {
            arguments.value(0).clone()
        }
        ReplaceOp::Escape => {
            let copies = |byte: &u8| std::iter::repeat_n(*byte, 1 + usize::from(arguments.text(1).contains(byte)));
            arguments.text(0).iter().flat_map(copies).collect::<Vec<u8>>().into()
        }
        ReplaceOp::Note => drop(state.notes.insert(arguments.text(0).to_vec(), arguments.value(1).clone())).into(),
        ReplaceOp::Noted => state.notes.get(arguments.text(0)).cloned().unwrap_or_else(|| Value::text(b"")),
        ReplaceOp::RunStopwatch => state.set_stopwatch(cx.terminal.elapsed(), arguments.bool(0)).into(),
        ReplaceOp::ClearStopwatch => {
            state.set_stopwatch(cx.terminal.elapsed(), state.running_since.is_some());
            state.counted = Duration::ZERO;
            Value::Undef
        }
        ReplaceOp::Stopwatch => (state.stopwatch(cx.terminal.read_stopwatch()).as_secs() as i64).into(),
        ReplaceOp::FreeMemory => memory::available().min(u32::MAX as usize).into(),
        ReplaceOp::UserName if cx.terminal.is_simulated() => Value::text(b"user"),
        ReplaceOp::UserName => crate::host::system::login_name().unwrap_or_default().into(),
        ReplaceOp::SetTracing => {
            (state.tracing, state.trace_path) = (Some(arguments.choice(0)?), arguments.text(1).to_vec());
            if state.tracing == Some(Tracing::File) {
                write_trace(cx, OpenMode::Create, b"");
            }
            Value::Undef
        }
        ReplaceOp::SetTraceTimes => {
            state.trace_times = arguments.bool(0);
            Value::Undef
        }
        ReplaceOp::Destination => state.tracing.unwrap_or(Tracing::Off).number().into(),
        ReplaceOp::TracePath => Value::text(&state.trace_path),
        ReplaceOp::Trace => trace(cx, arguments.text(0))?.into(),
    })
}

impl State {
    /// `false` only means that the operation must be asked.
    #[inline(always)]
    pub fn is_surely_unreserved(&self, list: &Value, name: &[u8]) -> bool {
        let is_it = |(known, _): &&(Value, _)| known.is_same_text(list, LetterCase::Exact) == Some(true);
        list.as_text().is_some_and(<[u8]>::is_empty)
            || self.reserved.0.iter().find(is_it).and_then(|it| it.1.get(pair_number(name))).is_some_and(Vec::is_empty)
    }

    fn stopwatch(&self, now: Duration) -> Duration {
        self.counted + self.running_since.map_or(Duration::ZERO, |since| now.saturating_sub(since))
    }

    fn set_stopwatch(&mut self, now: Duration, running: bool) {
        (self.counted, self.running_since) = (self.stopwatch(now), running.then_some(now));
    }
}

/// The lists of words that no name may begin with, as the operation was given them, and by the first two letters.
#[derive(Default)]
struct Reserved(Vec<(Value, Vec<Vec<Vec<u8>>>)>);

impl Reserved {
    fn begin(&mut self, given: &Value, name: &[u8]) -> bool {
        let Some(list) = given.as_text().filter(|list| !list.is_empty()) else { return false };
        let is_it = |known: &Value| {
            known.is_same_text(given, LetterCase::Exact).unwrap_or_else(|| known.as_text() == Some(list))
        };
        let at = self.0.iter().position(|(known, _)| is_it(known)).unwrap_or_else(|| self.add(given, list));
        let begins = |word: &Vec<u8>| name.get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word));
        self.0[at].1[pair_number(name)].iter().any(begins)
    }

    #[cold]
    fn add(&mut self, given: &Value, list: &[u8]) -> usize {
        let mut words = vec![Vec::new(); 1 << 10];
        for word in list.chunk_by(|_, next| !next.is_ascii_uppercase()) {
            // A word of one letter begins the names with any second.
            let first = pair_number(word);
            let pairs = first..=if word.len() == 1 { first | 0x1f } else { first };
            words[pairs].iter_mut().for_each(|words| words.push(word.to_vec()));
        }
        self.0.truncate(MOST_LISTS - 1);
        self.0.push((given.clone(), words));
        self.0.len() - 1
    }
}

/// A letter has the same low five bits in either case.
#[inline(always)]
fn pair_number(word: &[u8]) -> usize {
    let bits = |at| word.get(at).filter(|byte: &&u8| **byte >= b'A').map_or(0, |letter| usize::from(letter & 0x1f));
    bits(0) << 5 | bits(1)
}

fn is_name(text: &[u8], longest: usize) -> bool {
    text.first().is_some_and(u8::is_ascii_alphabetic)
        && text.len() <= longest
        && text.iter().all(u8::is_ascii_alphanumeric)
}

fn trace(cx: &mut Context, statement: &[u8]) -> Result<(), Fault> {
    let mut line = b"DEBUG --> ".to_vec();
    if cx.state.replace.trace_times {
        line.extend(format!("[{:.3}] ", cx.terminal.elapsed().as_secs_f64()).bytes());
    }
    for byte in cx.terminal.mask_bytes(statement) {
        if byte < b' ' { line.extend([b'^', byte | 0x40]) } else { line.push(byte) }
    }
    line.push(b'\r');
    match cx.state.replace.tracing.unwrap_or(Tracing::Off) {
        Tracing::Off => {}
        Tracing::Screen => super::dialog::say(cx, line.trim_ascii_end())?,
        Tracing::Scrollback => cx.terminal.capture.scrollback.push(&line),
        Tracing::File => write_trace(cx, OpenMode::Append, &line),
        Tracing::External => cx.terminal.warn("tracing to an external command is not available"),
    }
    Ok(())
}

/// A file that cannot be written ends the tracing, and not the script.
fn write_trace(cx: &mut Context, mode: OpenMode, text: &[u8]) {
    let state = &mut cx.state.replace;
    if let Err(error) = cx.files.open(&state.trace_path, mode).and_then(|mut file| file.write_all(text)) {
        (state.tracing, state.trace_path) = (None, Vec::new());
        cx.terminal.warn(format!("cannot write the trace, so tracing stops: {error}"));
    }
}
