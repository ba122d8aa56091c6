//! Reads a page of the manual as the steps that its reader takes.
//!
//! Every fenced block is a step, so none can go untested:
//!
//! - A block after a paragraph that ends with ``as `NAME`:`` is a file to save.
//! - An `sh` block has one command on each line.
//! - A `console` block has commands after `$ `, each followed by its output, in which `...` stands for any text.
//!   A command must succeed, unless the next is `echo $?`.
//!
//! A comment before a block says what its prose tells the reader:
//!
//! - `<!-- keeps running -->`: the command is left running once it has shown its output.
//! - `<!-- type: PROMPT => LINE | ... -->`: each line is typed when its prompt appears.
//! - `<!-- needs: PROGRAM -->`: the commands need a program that does not come with Rust.

pub enum Step {
    Save { name: String, text: String },
    Run(Run),
}

#[derive(Clone, Default)]
pub struct Run {
    pub command: String,
    /// `None` if the page does not show it.
    pub output: Option<String>,
    pub status: i32,
    pub keeps_running: bool,
    /// Prompts and their answers.
    pub typed: Vec<(String, String)>,
    pub needs_other_program: bool,
}

pub fn steps(page: &str) -> Vec<Step> {
    let (mut steps, mut lines) = (Vec::new(), page.lines());
    let (mut prose, mut manner) = (String::new(), Run::default());
    while let Some(line) = lines.next() {
        if let Some(comment) = line.strip_prefix("<!-- ").and_then(|rest| rest.strip_suffix(" -->")) {
            manner.take_note(comment);
        } else if let Some(language) = line.strip_prefix("```") {
            let body: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            let (prose, manner) = (std::mem::take(&mut prose), std::mem::take(&mut manner));
            match language {
                "sh" => steps.extend(body.iter().map(|line| Step::Run(manner.of(line)))),
                "console" => steps.extend(transcript(&body, &manner).into_iter().map(Step::Run)),
                _ => steps.push(Step::Save { name: file_named_in(&prose), text: body.join("\n") + "\n" }),
            }
        } else {
            prose = prose + " " + line;
        }
    }
    steps
}

/// Whether a command's output is what the page shows for it.
pub fn matches(shown: &str, output: &str) -> bool {
    let (shown, output) = (comparable(shown), comparable(output));
    let parts: Vec<_> = shown.split("...").map(str::trim).collect();
    let [first, middle @ .., last] = &parts[..] else { return shown == output };
    let after_first = output.strip_prefix(first);
    let rest = middle.iter().fold(after_first, |rest, part| Some(rest?.split_once(part)?.1));
    rest.is_some_and(|rest| rest.ends_with(last))
}

/// Without trailing spaces, and without the times that begin the lines of a trace.
fn comparable(text: &str) -> String {
    let lines = text.trim().lines().map(|line| match line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((time, rest)) if time.trim().parse::<f64>().is_ok() => rest.trim_end(),
        _ => line.trim_end(),
    });
    lines.collect::<Vec<_>>().join("\n")
}

impl Run {
    fn of(&self, command: &str) -> Run {
        Run { command: command.into(), ..self.clone() }
    }

    fn take_note(&mut self, comment: &str) {
        match comment.split_once(": ") {
            None if comment == "keeps running" => self.keeps_running = true,
            Some(("needs", _)) => self.needs_other_program = true,
            Some(("type", turns)) => {
                let turns = turns.split(" | ").map(|turn| turn.split_once(" => ").expect("PROMPT => LINE"));
                self.typed = turns.map(|(prompt, answer)| (prompt.into(), answer.into())).collect();
            }
            _ => panic!("unknown comment `{comment}`"),
        }
    }
}

fn transcript(lines: &[&str], manner: &Run) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for lines in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let output = lines[1..].join("\n");
        match lines[0].strip_prefix("$ ").expect("a console block begins with a command") {
            "echo $?" => runs.last_mut().unwrap().status = output.parse().unwrap(),
            command => runs.push(Run { output: Some(output), ..manner.of(command) }),
        }
    }
    runs
}

fn file_named_in(prose: &str) -> String {
    match prose.trim_end().strip_suffix("`:").and_then(|rest| rest.rsplit_once(" as `")) {
        Some((_, name)) => name.into(),
        None => panic!("no file is named for the block after:{prose}"),
    }
}

#[test]
fn only_dots_and_times_stand_for_other_text() {
    assert!(matches("a\n...\nc ...", "a \nb\nc d\n"));
    assert!(matches("[   0.003] send", "[  12.500] send"));
    assert!(!matches("a", "a\nb"));
    assert!(!matches("...\nb", "b\na"));
    assert!(!matches("...b...a...", "a b"));
    assert!(!matches("", "warning"));
}
