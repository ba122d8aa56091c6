//! `connect`: a terminal for a person.

use super::session::{LineChoice, Places, Purpose, SessionArgs, line_choice};
use super::{complain, output, phone_book, print, record};
use crate::conversation::{converse, run_in_call};
use crate::dialect::{LANGUAGES, Language};
use crate::report::printable;
use crate::{Problem, learn};
use polyscript_ir::CodePage;
use polyscript_ir::ops::Setting;
use polyscript_runtime::files::Files;
use polyscript_runtime::{Cause, Context, Fault};
use polyscript_transports::line::Address;
use polyscript_transports::phone_book::{Field, PhoneBook};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Ctrl-T opens the menu, and Ctrl-] leaves.

Examples:
  polyscript connect serial:/dev/ttyUSB0,115200 --reconnect --log boot.log --log-times
  polyscript connect --size 80x25 telnet:bbs.example.org
  polyscript connect --phonebook book.toml 'Night Owl'
  polyscript connect --learn logon.bas telnet:router";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("interact", |arg| arg.hide(true)))]
pub struct ConnectArgs {
    /// A line, as --line takes it, or a phone-book entry [default: choose from a list]
    #[arg(value_name = "LINE|ENTRY")]
    target: Option<String>,
    /// Only for the error's sake: other terminals take a speed, a port or a command this way.
    #[arg(hide = true)]
    more_words: Vec<String>,
    /// Also write the call as a script, and as a case in a .toml file beside it
    #[arg(long, value_name = "FILE")]
    learn: Option<PathBuf>,
    /// The language of the script that is learnt [default: from its extension]
    #[arg(long, value_name = "D", requires = "learn", value_parser = super::choices::languages())]
    dialect: Option<&'static Language>,
    /// The terminal to emulate
    #[arg(long, value_name = "NAME", default_value = "ansi", ignore_case = true)]
    emulation: Emulation,
    /// What bytes above 127 are [default: whichever the text looks like]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    code_page: Option<Characters>,
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    extras: super::extras::ExtraArgs,
    /// Where a script's DOS drives and GS/OS volumes live [default: the current folder]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// Lets a terminal script run programs
    #[arg(long)]
    allow_exec: bool,
}

/// In the order of the setting's numbers.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emulation {
    Tty,
    Ansi,
    Vt52,
    Vt102,
    Avatar = 5,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Characters {
    #[value(name = "utf-8")]
    Utf8,
    #[value(name = "437", alias = "cp437")]
    Ibm437,
}

pub fn connect(mut args: ConnectArgs) -> Result<u8, Problem> {
    let book_path = args.session.phonebook.clone().or_else(phone_book::usual_path);
    let book = book_path.as_deref().map(phone_book::read).transpose()?.unwrap_or_default();
    args.session.phonebook.clone_from(&book_path);
    let language = args.learn.as_deref().map(|path| args.language_for(path)).transpose()?;
    let root = args.root.clone().unwrap_or(".".into());
    if !root.is_dir() {
        return Err(Problem::usage(format!("the root {} is not a folder", root.display())));
    }
    let SessionArgs { line, dial, answer, .. } = &args.session;
    if args.target.is_none() && line.is_none() && dial.is_none() && answer.is_none() {
        let Some(choice) = choose(&book)? else { return Ok(0) };
        args.target = Some(choice);
    }
    args.aim(&book)?;

    let files = Files::real(root);
    if args.root.is_some() {
        files
            .set_current_folder(&polyscript_runtime::host::resolved_path(&std::env::current_dir().unwrap_or_default()));
    }
    let terminal_type = ["dumb", "ansi", "vt52", "vt102"].get(args.emulation as usize).copied().unwrap_or("ansi");
    args.extras.spare_inputs(args.session.inputs().chain(args.learn.clone()))?;
    let external_protocols = args.extras.protocols(false)?;
    let places = Places { files: &files, is_confined: false, read: args.learn.iter().cloned().collect() };
    let mut cx = Context::new(args.session.open(Purpose::Person { terminal_type }, &places)?, files);
    cx.permissions.allow_exec = args.allow_exec;
    cx.external_protocols = external_protocols;
    args.extras.answer_when_busy(&mut cx.terminal);
    args.set_up(&mut cx);
    let entry = cx.terminal.current_entry();
    let logon = entry.as_ref().and_then(|entry| script_path(&entry.script, book_path.as_deref()?));
    // A call that is being learnt is made by hand from its start.
    let greeting = logon.filter(|_| language.is_none()).map_or(Ok(()), |path| run_in_call(&path, &mut cx));
    let ended = greeting.and_then(|()| converse(&mut cx));
    cx.terminal.finish();
    std::iter::from_fn(|| cx.terminal.take_warning())
        .for_each(|it| complain(&format!("warning: {}\n", printable(&it))));
    if let (Some(path), Some(language)) = (&args.learn, language) {
        save_lesson(path, language, args.emulation, &mut cx)?;
    }
    args.extras.save_screenshot(&cx.terminal)?;
    ended.map_or_else(status_of, |()| Ok(0))
}

impl ConnectArgs {
    /// Fails before the call is made if it could not be saved.
    fn language_for(&self, path: &Path) -> Result<&'static Language, Problem> {
        let inputs: Vec<_> = self.session.inputs().collect();
        record::check_place(path, &inputs, "--learn")?;
        record::check_place(&path.with_extension("toml"), &inputs, "--learn")?;
        let extension = path.extension().unwrap_or_default();
        if extension.eq_ignore_ascii_case("toml") {
            return Err(Problem::usage("a .toml file is for the case").hint("name the script, as in --learn logon.bas"));
        }
        let mut supports = LANGUAGES.iter().filter_map(|language| language.writer.support());
        if supports.any(|support| path.ends_with(support.file_name)) {
            return Err(Problem::usage(format!("{} is the name of a support module", path.display())));
        }
        let by_extension = || LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension));
        self.dialect.or_else(by_extension).ok_or_else(|| {
            let names: Vec<_> = LANGUAGES.iter().map(|it| format!("{} (.{})", it.name, it.extension)).collect();
            Problem::usage(format!("cannot tell which language {} is to be in", path.display()))
                .hint(format!("use its extension or --dialect: {}", names.join(", ")))
        })
    }

    /// Turns the argument into `run`'s options. An entry is reached by its own line if it has one, and else dialled.
    fn aim(&mut self, book: &PhoneBook) -> Result<(), Problem> {
        let Some(target) = &self.target else { return Ok(()) };
        let is_named = book.entries.iter().any(|entry| entry.name.as_bytes().eq_ignore_ascii_case(target.as_bytes()));
        let is_com = |name: &str| name.strip_prefix("COM").is_some_and(|number| number.parse::<u8>().is_ok());
        let is_port =
            target.starts_with("/dev/") || cfg!(windows) && target.to_uppercase().split(',').take(1).any(is_com);
        if let [first, ..] = &self.more_words[..] {
            let meant = match first.parse::<u32>() {
                Ok(_) if is_port || target.starts_with("serial:") => format!("{target},{}", self.more_words.join(",")),
                Ok(_) => format!("telnet:{}:{first}", target.trim_start_matches("telnet:")),
                Err(_) if target == "telnet" => format!("telnet:{}", self.more_words.join(":")),
                Err(_) => format!("'exec:{} {}'", target.trim_start_matches("exec:"), self.more_words.join(" ")),
            };
            let hint = format!("did you mean `polyscript connect {meant}`? A name with spaces needs quotes");
            return Err(Problem::usage("a line or an entry is one argument").hint(hint));
        }
        let line = if is_port { format!("serial:{target}") } else { target.clone() };
        if !is_named && (line.contains(':') || line.eq_ignore_ascii_case("modem")) {
            let line = line_choice(&line).map_err(|why| Problem::usage(format!("`{target}` is not a line: {why}")))?;
            let second = self.session.line.replace(line);
            return second.map_or(Ok(()), |_| Err(Problem::usage("the line is given twice; leave out --line")));
        } else if self.session.dial.is_some() {
            return Err(Problem::usage("the entry is given twice; leave out --dial"));
        }
        let index = phone_book::find_entry(book, target)?;
        match index.and_then(|index| book.entries[index].line.clone()).filter(|_| self.session.line.is_none()) {
            Some(address) => (self.session.line, self.session.entry) = (Some(LineChoice::Outside(address)), index),
            None => self.session.dial = Some(target.clone()),
        }
        Ok(())
    }

    fn set_up(&self, cx: &mut Context) {
        let is_program = matches!(self.session.line, Some(LineChoice::Outside(Address::Exec(_))));
        match self.code_page {
            Some(Characters::Utf8) => cx.terminal.set_code_page(CodePage::Raw),
            Some(Characters::Ibm437) => cx.terminal.set_code_page(CodePage::Ibm437),
            None => cx.terminal.guess_code_page(),
        }
        cx.terminal.change_setting(Setting::Emulation, self.emulation as i64);
        // A pseudo-terminal and a DEC host erase with DEL, and a bulletin board with Ctrl-H.
        if is_program || matches!(self.emulation, Emulation::Vt52 | Emulation::Vt102) {
            cx.terminal.change_setting(Setting::DeleteIsBackspace, 0);
        }
        if self.learn.is_some() {
            cx.terminal.start_lesson();
        }
    }
}

/// Lists the phone book and the serial ports. On a terminal it asks for one, and yields it as an argument would be.
fn choose(book: &PhoneBook) -> Result<Option<String>, Problem> {
    let text = |field: &Field| printable(&CodePage::Raw.to_utf8(field.as_bytes()));
    let entries = book.entries.iter().map(|entry| (text(&entry.name), text(&entry.number)));
    let ports = polyscript_transports::line::ports()?;
    let ports = ports.into_iter().map(|port| (format!("serial:{}", port.path), printable(&port.description)));
    let choices: Vec<_> = entries.chain(ports).collect();
    if choices.is_empty() {
        return Err(Problem::usage("there is no phone book and no serial port to choose from")
            .hint("give a line, as in `polyscript connect telnet:HOST`, or a --phonebook"));
    }
    let width = choices.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    for (number, (name, detail)) in (1..).zip(&choices) {
        print(format!("{number:3}  {name:width$}  {detail}").trim_end().to_owned() + "\n")?;
    }
    let mut answer = String::new();
    if std::io::stdin().is_terminal() {
        print("Connect to (a number, a name or a line; Enter leaves): ")?;
        std::io::stdin()
            .read_line(&mut answer)
            .map_err(|error| Problem::usage(format!("cannot read the answer: {error}")))?;
    }
    let chosen = answer.trim().parse::<usize>().ok().and_then(|number| choices.get(number.checked_sub(1)?));
    let chosen = chosen.map(|(name, number)| if name.is_empty() { number } else { name });
    Ok(Some(chosen.map_or(answer.trim(), |name| name).to_owned()).filter(|answer| !answer.is_empty()))
}

/// An entry's script is looked for beside the phone book, and then in the current folder. It may lack its extension.
fn script_path(name: &Field, book: &Path) -> Option<PathBuf> {
    let name =
        &PathBuf::from(polyscript_runtime::host::os_text(Some(name.as_bytes()).filter(|name| !name.is_empty())?));
    let beside = book.parent().unwrap_or(book).join(name);
    let extensions = LANGUAGES.iter().filter(|it| it.dialect().is_some()).map(|language| language.extension);
    let extensions = extensions.flat_map(|extension| [extension.to_owned(), extension.to_ascii_uppercase()]);
    let spellings = |path: &Path| {
        let extended = extensions.clone().map(|extension| path.with_added_extension(extension));
        std::iter::once(path.to_owned()).chain(extended).find(|path| path.is_file())
    };
    spellings(&beside).or_else(|| spellings(name)).or(Some(beside))
}

fn save_lesson(path: &Path, language: &Language, emulation: Emulation, cx: &mut Context) -> Result<(), Problem> {
    let emulation = (emulation != Emulation::Ansi).then_some((Setting::Emulation, emulation as i32));
    let Some(learnt) = learn::learn(path, language, emulation.as_slice(), cx) else {
        complain(&format!("warning: nothing was typed, so {} is not written\n", path.display()));
        return Ok(());
    };
    let case = path.with_extension("toml");
    let unwritten = |path: &Path, error| Problem {
        status: 1,
        ..Problem::usage(format!("cannot write {}: {error}", path.display()))
    };
    for (path, text) in [(path, &learnt.script[..]), (&case, learnt.case.as_bytes())] {
        let keep_old = || std::fs::copy(path, path.with_added_extension("old")).map(drop);
        let written = if path.is_file() { keep_old() } else { Ok(()) }.and_then(|()| output::write(path, text));
        written.map_err(|error| unwritten(path, error))?;
    }
    if let Some(support) = language.writer.support() {
        let path = path.with_file_name(support.file_name);
        let text = (support.text)(&[&learnt.script, &std::fs::read(&path).unwrap_or_default()]);
        output::write(&path, &text).map_err(|error| unwritten(&path, error))?;
    }
    learnt.warnings.iter().for_each(|warning| complain(&format!("warning: {}\n", printable(warning))));
    complain(&format!("The script is in {}, and the call is in {}.\n", path.display(), case.display()));
    Ok(())
}

fn status_of(fault: Fault) -> Result<u8, Problem> {
    match fault.cause().clone() {
        Cause::Exit(status) => Ok(status as u8),
        Cause::Error { message, hint, .. } | Cause::Fatal { message, hint } => {
            Err(Problem { message, hint, status: 1 })
        }
        Cause::Event(_) => Ok(1),
    }
}
