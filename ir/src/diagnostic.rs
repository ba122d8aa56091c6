//! Places in source files, and the one shape that every error and warning takes.

/// Names one source file of a run. The script itself is file 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a decoded source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit in 32 bits because the size of a source file is limited.
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Self {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `other`; this span alone if they are in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file == other.file { Span { end: other.end.max(self.end), ..self } } else { self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A warning that only `check` shows.
    Advice,
    Warning,
    /// An error to `check`. `run` says nothing, because the program raises it on reaching the place.
    Deferred,
    /// The script cannot run.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The name of its kind, which `explain` and the docs know it by.
    pub code: Option<&'static str>,
    pub title: String,
    pub span: Span,
    /// What to say under the span.
    pub label: Option<String>,
    /// Other places that explain this one. It is no `Vec`, to keep a `Result` with a diagnostic small.
    pub related: Box<[Label]>,
    /// The way out.
    pub hint: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, title: impl Into<String>) -> Self {
        Diagnostic { severity, code: None, title: title.into(), span, label: None, related: Box::new([]), hint: None }
    }

    pub fn error(span: Span, title: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, title)
    }

    pub fn warning(span: Span, title: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, title)
    }

    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.label = Some(text.into());
        self
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related = self.related.into_iter().chain([Label { span, text: text.into() }]).collect();
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hint = Some(text.into());
        self
    }

    /// Adds "did you mean" when there is a name to suggest.
    pub fn suggest(self, nearest: Option<impl std::fmt::Display>) -> Self {
        match nearest {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}
