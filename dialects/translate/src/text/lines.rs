//! Indented lines of source text.

const INDENT: &str = "  ";

/// No line is made longer than this by joining two.
const WIDEST: usize = 100;

#[derive(Default)]
pub struct Lines {
    /// Each with its depth.
    lines: Vec<(usize, String)>,
    depth: usize,
}

impl Lines {
    pub fn add(&mut self, line: impl Into<String>) {
        self.insert(self.lines.len(), line);
    }

    /// At the current depth.
    pub fn insert(&mut self, position: usize, line: impl Into<String>) {
        self.lines.insert(position, (self.depth, line.into()));
    }

    pub fn add_at_margin(&mut self, line: String) {
        self.lines.push((0, line));
    }

    pub fn blank(&mut self) {
        self.add_at_margin(String::new());
    }

    /// Adds other lines, indented further by the current depth.
    pub fn extend(&mut self, other: Lines) {
        self.lines.extend(other.lines.into_iter().map(|(depth, line)| (depth + self.depth, line)));
    }

    /// The latest line.
    pub fn last_mut(&mut self) -> Option<&mut String> {
        self.lines.last_mut().map(|(_, line)| line)
    }

    pub fn open(&mut self, line: impl Into<String>) {
        self.add(line);
        self.depth += 1;
    }

    pub fn divide(&mut self, line: impl Into<String>) {
        self.close(line);
        self.depth += 1;
    }

    pub fn close(&mut self, line: impl Into<String>) {
        self.dedent();
        self.add(line);
    }

    /// Closes a block that has no line for it.
    pub fn dedent(&mut self) {
        self.depth -= 1;
    }

    /// Closes the block that was opened at this position by putting its only line after its head, if that fits.
    pub fn close_on_one_line(&mut self, opened_at: usize) -> bool {
        let [(depth, head), (_, body)] = &mut self.lines[opened_at..] else { return false };
        let fits = *depth * INDENT.len() + head.len() + body.len() < WIDEST;
        if fits {
            *head = format!("{head} {body}");
            self.lines.pop();
            self.depth -= 1;
        }
        fits
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.lines.iter().any(|(_, line)| line.split(|it: char| !it.is_alphanumeric()).any(|it| it == word))
    }

    pub fn is_at_margin(&self) -> bool {
        self.depth == 0
    }

    pub fn count(&self) -> usize {
        self.lines.len()
    }

    pub fn finish(self, line_end: &str) -> String {
        let indented =
            |(depth, line): (usize, String)| INDENT.repeat(if line.is_empty() { 0 } else { depth }) + &line + line_end;
        self.lines.into_iter().map(indented).collect()
    }
}
