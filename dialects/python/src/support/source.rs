//! Reads as much of Python as it takes to tell which statement holds which, and what names each has in it.

/// A simple statement, or the head of a block, with the comments and decorators above it.
#[derive(Default)]
pub struct Statement<'a> {
    pub text: Vec<&'a str>,
    /// The text without its comments and strings, but with what an f-string works out.
    pub code: String,
    pub indent: usize,
    pub follows_blank: bool,
}

/// A name in some code: `word`, `receiver.word`, or the `word=` of an argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Word<'a> {
    Bare(&'a str),
    Member(&'a str, &'a str),
    Keyword(&'a str),
}

pub fn statements(source: &str) -> Vec<Statement<'_>> {
    let (mut all, mut next, mut scanner) = (Vec::new(), Statement::default(), Scanner::default());
    for line in source.lines() {
        let (words, is_continued) = (line.trim_start(), scanner.is_open());
        if words.is_empty() && !is_continued {
            next.follows_blank |= next.text.is_empty();
            continue;
        }
        if !is_continued {
            next.indent = line.len() - words.len();
        }
        next.text.push(line);
        scanner.scan(words, &mut next.code);
        if !scanner.is_open() && (is_continued || !words.starts_with(['#', '@'])) {
            all.push(std::mem::take(&mut next));
        }
    }
    all
}

impl Statement<'_> {
    /// The name of the function or class that it begins.
    pub fn heads(&self) -> Option<&str> {
        let start = self.code.lines().find(|line| !line.is_empty() && !line.starts_with('@'))?;
        start.strip_prefix("def ").or(start.strip_prefix("class "))?.split(['(', ':']).next()
    }

    /// The first word, such as `if` or `class`.
    pub fn keyword(&self) -> &str {
        self.code.trim_start().split(|it| !is_in_word(it)).next().unwrap_or_default()
    }

    /// The names that it assigns to or declares, and the code of the value.
    pub fn assigns(&self) -> (Vec<&str>, &str) {
        let code = self.code.trim();
        let (targets, value) =
            [" |= ", " += ", " = "].iter().find_map(|sign| code.rsplit_once(sign)).unwrap_or((code, ""));
        let targets = targets.split(':').next().unwrap_or_default().split([',', '=']).map(str::trim);
        (targets.filter(|name| !name.is_empty() && name.chars().all(is_in_word)).collect(), value)
    }

    pub fn words(&self) -> Vec<Word<'_>> {
        let (code, mut words, mut last, mut at) = (&self.code, Vec::new(), "", 0);
        while let Some(start) = code[at..].find(is_in_word).map(|skipped| at + skipped) {
            let end = code[start..].find(|it| !is_in_word(it)).map_or(code.len(), |length| start + length);
            let (gap, word, rest) = (&code[at..start], &code[start..end], &code[end..]);
            match gap {
                "." => words.push(Word::Member(last, word)),
                _ if gap.ends_with('.') => words.push(Word::Member("", word)),
                _ if rest.starts_with('=') => words.push(Word::Keyword(word)),
                _ if last != "def" => words.push(Word::Bare(word)),
                _ => {}
            }
            // In `a.b.c`, `b` is not a name on its own.
            (last, at) = (if gap.ends_with('.') { "" } else { word }, end);
        }
        words
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[derive(Default)]
struct Scanner {
    brackets: usize,
    /// What ends the string that is open.
    quote: Option<&'static str>,
    /// In an f-string, how many braces are open.
    braces: Option<usize>,
}

impl Scanner {
    fn is_open(&self) -> bool {
        self.brackets > 0 || self.quote.is_some()
    }

    /// Adds a line's code. A string leaves only its quotes, with a dash between them unless it is empty.
    fn scan(&mut self, line: &str, code: &mut String) {
        let mut rest = line;
        while let Some(character) = rest.chars().next() {
            let mut length = character.len_utf8();
            match (self.quote, &mut self.braces, character) {
                (Some(quote), ..) if rest.starts_with(quote) => {
                    (self.quote, length) = (None, quote.len());
                    code.push('"');
                }
                (Some(_), _, '\\') => {
                    length += rest[1..].chars().next().map_or(0, char::len_utf8);
                    code.push('-');
                }
                (Some(_), Some(open), '{' | '}') => {
                    *open = if character == '{' { *open + 1 } else { open.saturating_sub(1) };
                    code.push('-');
                }
                (Some(_), Some(1..), _) => code.push(character),
                (Some(_), ..) => code.extend((!code.ends_with('-')).then_some('-')),
                (None, _, '#') => break,
                (None, _, '"' | '\'') => {
                    self.quote = ["\"\"\"", "\"", "'"].into_iter().find(|quote| rest.starts_with(quote));
                    self.braces = code.ends_with('f').then_some(0);
                    length = self.quote.map_or(1, str::len);
                    code.push('"');
                }
                (None, ..) => {
                    self.brackets += usize::from("([{".contains(character));
                    self.brackets = self.brackets.saturating_sub(usize::from(")]}".contains(character)));
                    code.push(character);
                }
            }
            rest = &rest[length..];
        }
        code.push('\n');
    }
}
