//! The log: what the screen showed, as lines of UTF-8.

use super::Terminal;
use super::transcript::Transcript;
use polyscript_ir::CodePage;
use std::io::Write;

pub struct Log {
    file: Box<dyn Write>,
    has_times: bool,
    transcript: Transcript,
}

impl Log {
    pub fn new(file: Box<dyn Write>, has_times: bool) -> Log {
        Log { file, has_times, transcript: Transcript::default() }
    }
}

impl Terminal {
    /// Writes the lines that have ended, and at the end of the run the one that has not.
    pub(super) fn write_log(&mut self, is_last: bool) {
        let Some(log) = &mut self.log else { return };
        let (screen, mut lines) = (&mut self.console.screen, Vec::new());
        let (shown, code_page) = (screen.shown.replace(Vec::new()).unwrap_or_default(), screen.characters());
        log.transcript.returns_end_lines = screen.returns_end_lines();
        log.transcript.feed(&shown, code_page == CodePage::Raw, &mut |line| lines.push(line));
        lines.extend(is_last.then(|| log.transcript.unfinished()).filter(|line| !line.is_empty()));
        if lines.is_empty() {
            return;
        }
        let time =
            log.has_times.then(|| self.console.world.local_time().strftime("[%Y-%m-%d %H:%M:%S%.3f] ").to_string());
        let mut text = String::new();
        for line in lines.iter().map(|line| self.journal.mask_bytes(line)) {
            let code_page =
                if code_page == CodePage::Raw && str::from_utf8(&line).is_err() { CodePage::Ibm437 } else { code_page };
            text.extend([
                time.as_deref().unwrap_or_default(),
                &code_page.to_utf8(&line).replace(is_unprintable, ""),
                "\n",
            ]);
        }
        if let Err(error) = log.file.write_all(text.as_bytes()) {
            (self.log, self.console.screen.shown) = (None, None);
            self.warn(format!("cannot write the log, so it stops: {error}"));
        }
    }
}

fn is_unprintable(character: char) -> bool {
    character.is_control() && character != '\t'
}
