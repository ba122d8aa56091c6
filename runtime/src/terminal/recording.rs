//! Records a live call as the simulation that replays it.

use super::journal::{MASK, apply_mask, hidden, runs};
use super::{Connection, HostStep, SimulatedLine, Simulation, Terminal};
use polyscript_transports::line::{Interest, Line, PortSettings, ProgramState, Status, Wake, Window};
use polyscript_transports::phone_book::Entry;
use polyscript_transports::telnet::BinaryMode;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

/// A shorter silence is not worth a step of its own.
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);

/// Clones share one recording.
#[derive(Clone)]
pub struct Recorder(Rc<RefCell<Tape>>);

struct Tape {
    /// Has everything but the host and the phone book.
    simulation: Simulation,
    /// `None` until there is a line.
    steps: Option<Vec<HostStep>>,
    last_step: Duration,
    muted: bool,
    /// How many lines have been tapped, and the number of the one that spoke last.
    taps: usize,
    speaker: usize,
}

impl Recorder {
    pub fn new(simulation: Simulation) -> Recorder {
        Recorder(Rc::new(RefCell::new(Tape {
            simulation,
            steps: None,
            last_step: Duration::ZERO,
            muted: false,
            taps: 0,
            speaker: 0,
        })))
    }

    /// The software modem is part of a simulation too, so what is recorded is its far end.
    pub fn tap_connection(&self, connection: Connection) -> Connection {
        match connection {
            Connection::None => Connection::None,
            Connection::Direct(line) => Connection::Direct(self.tap(line)),
            Connection::Modem { mut exchange, incoming } => {
                let mut tape = self.0.borrow_mut();
                tape.simulation.line = if incoming.is_some() { SimulatedLine::Answer } else { SimulatedLine::Modem };
                tape.steps = Some(Vec::new());
                drop(tape);
                let recorder = self.clone();
                let exchange = Box::new(move |number: &str| exchange(number).map(|line| recorder.tap(line)));
                Connection::Modem { exchange, incoming: incoming.map(|line| self.tap(line)) }
            }
        }
    }

    pub fn tap(&self, line: Box<dyn Line>) -> Box<dyn Line> {
        let mut tape = self.0.borrow_mut();
        tape.steps.get_or_insert_default();
        tape.taps += 1;
        Box::new(Tap {
            number: tape.taps,
            online: line.status() == Status::Online,
            begun: false,
            line,
            recorder: self.clone(),
        })
    }

    /// Leaves out what passes meanwhile, because a replay will not repeat it.
    pub fn mute(&self, muted: bool) {
        self.0.borrow_mut().muted = muted;
    }

    /// The call is made before the script runs, so a replay begins with the host on the line.
    pub fn skip_dialling(&self) {
        self.0.borrow_mut().simulation.line = SimulatedLine::Direct;
    }

    pub fn add_keys(&self, keys: &[u8]) {
        self.0.borrow_mut().simulation.keys.extend_from_slice(keys);
    }

    /// A pause keeps a replay from giving one socket the words that the next was sent.
    fn change_speaker(&self, number: usize) {
        let tape = &mut *self.0.borrow_mut();
        if std::mem::replace(&mut tape.speaker, number) != number
            && let Some(steps) = tape.steps.as_mut().filter(|steps| matches!(steps.last(), Some(HostStep::Send(_))))
        {
            steps.push(HostStep::Pause(SHORTEST_PAUSE));
        }
    }

    pub fn add(&self, now: Duration, step: HostStep) {
        let tape = &mut *self.0.borrow_mut();
        let silence = now.saturating_sub(std::mem::replace(&mut tape.last_step, now));
        let Some(steps) = tape.steps.as_mut().filter(|_| !tape.muted) else { return };
        if silence >= SHORTEST_PAUSE && !matches!(step, HostStep::Expect(_)) {
            steps.push(HostStep::Pause(Duration::from_millis(silence.as_millis() as u64)));
        }
        match (steps.last_mut(), step) {
            (Some(HostStep::Send(text)), HostStep::Send(more))
            | (Some(HostStep::Expect(text)), HostStep::Expect(more)) => {
                text.extend(more);
            }
            (_, step) => steps.push(step),
        }
    }
}

impl Terminal {
    /// The simulation that replays the run so far, if it is being recorded.
    ///
    /// Secrets are asterisks in the keys, in the phone book and where the host echoed them. The host expects only what
    /// was sent around a secret, so it accepts the asterisks and the real thing alike.
    pub fn recording(&self) -> Option<Simulation> {
        let tape = self.recorder.as_ref()?.0.borrow();
        let (secrets, keys) = (self.secrets(), &tape.simulation.keys);
        Some(Simulation {
            host: tape.steps.as_ref().map(|steps| without_secrets(steps, &secrets)),
            keys: apply_mask(keys, &hidden(keys, &secrets)),
            phone_book: (!self.dialler.entries().is_empty())
                .then(|| self.dialler.entries().iter().map(written_entry).collect()),
            ..tape.simulation.clone()
        })
    }

    /// Notes keys that the script has read, in its code page.
    pub(super) fn record_keys(&self, keys: &[u8]) {
        if let Some(recorder) = &self.recorder {
            recorder.add_keys(self.console.screen.characters().to_utf8(keys).replace('\r', "\n").as_bytes());
        }
    }

    pub(super) fn mute_recording(&self, muted: bool) {
        self.recorder.iter().for_each(|recorder| recorder.mute(muted));
    }
}

fn without_secrets(steps: &[HostStep], secrets: &[Vec<u8>]) -> Vec<HostStep> {
    // An echo comes a character at a time, with other steps in between, so each direction is searched whole.
    let (mut said, mut heard) = (Vec::new(), Vec::new());
    for step in steps {
        match step {
            HostStep::Send(text) => said.extend_from_slice(text),
            HostStep::Expect(text) => heard.extend_from_slice(text),
            HostStep::Pause(_) | HostStep::Close => {}
        }
    }
    let (said, heard) = (hidden(&said, secrets), hidden(&heard, secrets));
    let (mut said, mut heard, mut result) = (said.as_slice(), heard.as_slice(), Vec::new());
    for step in steps {
        match step {
            HostStep::Send(text) => {
                result.push(HostStep::Send(apply_mask(text, said.split_off(..text.len()).unwrap_or_default())));
            }
            HostStep::Expect(text) => {
                let open = runs(text, heard.split_off(..text.len()).unwrap_or_default()).flatten();
                result.extend(open.map(|part| HostStep::Expect(part.into())));
            }
            other => result.push(other.clone()),
        }
    }
    result
}

fn written_entry(entry: &Entry) -> String {
    let password = if entry.password.as_bytes().is_empty() { &[] } else { MASK };
    let fields = [
        ("name", entry.name.as_bytes()),
        ("number", entry.number.as_bytes()),
        ("user", entry.user.as_bytes()),
        ("password", password),
        ("memo", entry.memo.as_bytes()),
    ];
    let row =
        |(key, value): (&str, &[u8])| format!("{key} = {}\n", toml::Value::from(&*String::from_utf8_lossy(value)));
    "[[entry]]\n".to_string() + &fields.into_iter().filter(|(_, value)| !value.is_empty()).map(row).collect::<String>()
}

/// A line that is being recorded.
struct Tap {
    line: Box<dyn Line>,
    recorder: Recorder,
    number: usize,
    online: bool,
    begun: bool,
}

impl Tap {
    /// A scripted host's clock starts with the call, and it closes where the call ended.
    fn follow(&mut self, now: Duration) {
        let online = self.line.status() == Status::Online;
        if online && !std::mem::replace(&mut self.begun, true) && !self.online {
            self.recorder.0.borrow_mut().last_step = now;
        }
        // Behind a real modem the line goes on after the call, and a replay must too.
        if std::mem::replace(&mut self.online, online) && !online && !self.line.has_modem() {
            self.recorder.add(now, HostStep::Close);
        }
    }
}

macro_rules! pass_to_line {
    ($($name:ident($receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)*) => {
        $(fn $name(self: $receiver $(, $argument: $type)*) $(-> $result)? { self.line.$name($($argument),*) })*
    };
}

impl Line for Tap {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        let start = into.len();
        self.line.receive(now, into);
        if into.len() > start {
            self.recorder.change_speaker(self.number);
            self.recorder.add(now, HostStep::Send(into[start..].into()));
        }
        self.follow(now);
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        let taken = self.line.send(now, bytes);
        if taken > 0 && (self.online || self.line.has_modem()) {
            self.recorder.add(now, HostStep::Expect(bytes[..taken].into()));
        }
        taken
    }

    fn note_wait(&mut self, texts: &[&[u8]], unread: &[u8]) {
        self.line.note_wait(texts, unread);
    }

    fn note_modem_macro(&mut self) {
        self.line.note_modem_macro();
    }

    fn set_busy_message(&mut self, message: &[u8]) {
        self.line.set_busy_message(message);
    }

    /// The pause keeps a replay from closing before the script has hung up.
    fn hang_up(&mut self, now: Duration) {
        self.line.hang_up(now);
        self.follow(now + Duration::from_secs(1));
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.line.watch(interest, wake);
    }

    pass_to_line! {
        status(&Self) -> Status;
        raise_dtr(&mut Self);
        set_rts(&mut Self, high: bool);
        set_break(&mut Self, on: bool);
        signal_time(&Self) -> Duration;
        port(&Self) -> Option<PortSettings>;
        configure(&mut Self, port: PortSettings);
        has_modem(&Self) -> bool;
        has_caller(&Self) -> bool;
        binary_mode(&Self) -> Option<BinaryMode>;
        set_terminal_type(&mut Self, name: &'static str);
        set_transferring(&mut Self, on: bool);
        set_window(&mut Self, window: Window);
        program(&Self) -> Option<ProgramState>;
        may_be_local(&Self) -> bool;
        is_away(&Self) -> bool;
        take_own_words(&mut Self) -> Vec<u8>;
        unsent(&Self) -> usize;
        take_notice(&mut Self) -> Option<String>;
        close(&mut Self);
    }
}
