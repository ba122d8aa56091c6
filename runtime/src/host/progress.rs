//! The progress bar, which shows only if stderr is a terminal.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::IsTerminal;

const SIZED: &str = "{msg} [{bar:24}] {bytes}/{total_bytes} {bytes_per_sec}";
const UNSIZED: &str = "{msg} {bytes} {bytes_per_sec}";

pub struct Progress {
    wanted: bool,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(wanted: bool) -> Progress {
        Progress { wanted: wanted && std::io::stderr().is_terminal(), bar: None }
    }

    pub fn begin(&mut self, name: &[u8], size: Option<u64>) {
        self.bar = None;
        let style = self.wanted.then(|| ProgressStyle::with_template(if size.is_some() { SIZED } else { UNSIZED }));
        if let Some(Ok(style)) = style {
            let name: String = String::from_utf8_lossy(name).chars().filter(|c| !c.is_control()).take(24).collect();
            let bar = ProgressBar::with_draw_target(size, ProgressDrawTarget::stderr());
            let bar = bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear);
            self.bar = Some(bar.with_message(name));
        }
    }

    pub fn reach(&self, position: u64) {
        self.bar.iter().for_each(|bar| bar.set_position(position));
    }
}
