//! From source files to one tree, with included files in their places.

mod blocks;
mod line;
pub mod strict;
pub mod token;

pub use token::WORDS;

use crate::builtin::Builtin;
use crate::syntax::{Block, StatementKind};
use crate::{DEEPEST, Variant};
use blocks::Blocks;
use chumsky::prelude::*;
use line::Part;
use polyscript_common::{Code, Includes, MAX_ERRORS, MAX_NESTING, MAX_SOURCE, Source, TOO_DEEP};
use polyscript_ir::{Diagnostic, FileId, Span};
use token::{Token, Word};

pub const TOOLBOXES: [(&str, &str); 3] = [
    ("toolbox1.scr", include_str!("../../toolbox/toolbox1.scr")),
    ("toolbox2.scr", include_str!("../../toolbox/toolbox2.scr")),
    ("toolbox3.scr", include_str!("../../toolbox/toolbox3.scr")),
];

pub struct Parsed {
    pub body: Block,
    /// Every file that the tree's spans are in.
    pub files: Vec<Source>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn parse(variant: Variant, source: &Source, includes: &mut dyn Includes) -> Parsed {
    let mut reader =
        Reader { variant, includes, blocks: Blocks::default(), files: Vec::new(), reading: Vec::new(), size: 0 };
    reader.file(source);
    Parsed { body: reader.blocks.finish(), files: reader.files, diagnostics: reader.blocks.diagnostics }
}

/// Points for each line that parses, less points for each that does not.
pub fn detect(variant: Variant, text: &[u8]) -> i32 {
    let mut points = 0;
    lines(variant, FileId::default(), text, |line| {
        points += match line {
            Ok((Part::Simple(StatementKind::Blank | StatementKind::Remark(_)), _)) => 0,
            Ok((Part::Simple(StatementKind::Call(call)), span)) => match Builtin::of(call.name.key) {
                Some(_) => 1,
                // The other variant's way out of a loop.
                None => -i32::from(
                    ["exit", "break"].iter().any(|word| word.as_bytes().eq_ignore_ascii_case(&text[span.range()])),
                ),
            },
            Ok((Part::Word(Word::EndWhile | Word::EndProc | Word::EndSwitch, _) | Part::Procedure(..), _)) => 2,
            Ok(_) => 1,
            Err(_) => -1,
        };
        true
    });
    points
}

/// Visits each part of each line for as long as `visit` yields true. A bad line gives an error, and then its first word.
fn lines(variant: Variant, file: FileId, text: &[u8], mut visit: impl FnMut(Result<(Part, Span), Diagnostic>) -> bool) {
    /// Tokens are made for this many lines at a time, since the grammar is built for one buffer of them.
    const BATCH: usize = 512;
    let mut rest = text.split_inclusive(|byte| *byte == b'\n').peekable();
    let (mut start, mut tokens, mut batch) = (0, Vec::new(), Vec::new());
    while rest.peek().is_some() {
        tokens.clear();
        batch.clear();
        for text in rest.by_ref().take(BATCH) {
            let (first, content) = (tokens.len(), text.strip_suffix(b"\n").unwrap_or(text));
            let comment = token::tokens(content, start, variant, &mut tokens);
            batch.push((first..tokens.len(), comment, Span::new(file, start..start + content.len())));
            start += text.len();
        }
        let grammar = line::line(file);
        for (range, comment, whole) in batch.drain(..) {
            let tokens = &tokens[range];
            let end = tokens.last().map_or(0, |(_, span)| span.end);
            let parsed = match too_deep(tokens) {
                Some(at) => Err(Code::TooDeep
                    .error(Span::new(file, at), TOO_DEEP)
                    .label(format!("brackets may nest {MAX_NESTING} deep"))),
                None if tokens.is_empty() => Ok(Vec::new()),
                None => grammar.parse(tokens.split_token_span((end..end).into())).into_result().map_err(|errors| {
                    let stop = tokens.partition_point(|(_, span)| {
                        errors.first().is_some_and(|error| span.start < error.span().start)
                    });
                    let place = tokens.get(stop).map_or(end..end, |(_, span)| span.into_range());
                    line::explain(
                        &tokens.iter().map(|(token, _)| *token).collect::<Vec<_>>(),
                        stop,
                        Span::new(file, place),
                    )
                }),
            };
            let goes_on = match (parsed, tokens.first()) {
                (Ok(parts), _) => parts.into_iter().all(|part| visit(Ok(part))),
                (Err(error), Some((Token::Word(word), _))) => {
                    visit(Err(error)) && visit(Ok((Part::Word(*word, None), whole)))
                }
                (Err(error), _) => visit(Err(error)),
            };
            let layout = match comment {
                Some(text) if tokens.is_empty() => Some(StatementKind::Comment(text.to_vec())),
                Some(text) => Some(StatementKind::Remark(text.to_vec())),
                None => tokens.is_empty().then_some(StatementKind::Blank),
            };
            if !goes_on || layout.is_some_and(|kind| !visit(Ok((Part::Simple(kind), whole)))) {
                return;
            }
        }
    }
}

fn too_deep(tokens: &[(Token, SimpleSpan)]) -> Option<std::ops::Range<usize>> {
    let mut depth = 0usize;
    let deepest = tokens.iter().find(|(token, _)| {
        depth =
            (depth + usize::from(*token == Token::Mark(b'('))).saturating_sub(usize::from(*token == Token::Mark(b')')));
        depth > MAX_NESTING
    });
    deepest.map(|(_, span)| span.into_range())
}

struct Reader<'a> {
    variant: Variant,
    includes: &'a mut dyn Includes,
    blocks: Blocks,
    files: Vec<Source>,
    /// The files that are being read, outermost first.
    reading: Vec<FileId>,
    /// The bytes read so far. A few small files that include each other many times could be any size.
    size: usize,
}

impl Reader<'_> {
    fn file(&mut self, source: &Source) {
        if !self.files.iter().any(|file| file.id == source.id) {
            self.files.push(source.clone());
        }
        self.reading.push(source.id);
        self.size += source.text.len() + 256;
        lines(self.variant, source.id, &source.text, |line| {
            let error = match line {
                Ok((Part::Include(name), span)) => self.include(source, &name, span).err(),
                Ok((part, span)) => {
                    self.blocks.add(part, span);
                    None
                }
                Err(error) => Some(error),
            };
            self.blocks.diagnostics.extend(error);
            !self.blocks.is_too_deep && self.blocks.diagnostics.len() <= MAX_ERRORS
        });
        self.reading.pop();
    }

    fn include(&mut self, from: &Source, name: &[u8], span: Span) -> Result<(), Diagnostic> {
        let shown = from.code_page.to_utf8(name);
        let missing = |why: String| {
            Code::Include.error(span, format!("Script file not found: cannot include {shown}")).label(why)
        };
        let too_many = |why: String| Code::Include.error(span, "Too many include scripts").label(why);
        let bare = shown.rsplit(['\\', '/', ':']).next().unwrap_or_default();
        let source = match (
            self.includes.open(from, name, polyscript_common::Search::Nearby).map_err(missing)?,
            TOOLBOXES.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare)),
        ) {
            (Some(source), _) => source,
            (None, Some((name, text))) => match self.includes.built_in(name, &crate::CODE_PAGE.encode_text(text)) {
                again if self.files.iter().any(|file| file.id == again.id) => return Ok(()),
                toolbox => toolbox,
            },
            (None, None) => {
                return Err(missing("it is not beside this script, in the root, or on the search path".into()));
            }
        };
        if self.reading.contains(&source.id) {
            return Err(too_many(format!("{shown} would include itself")));
        }
        if self.reading.len() > DEEPEST || self.size > MAX_SOURCE {
            return Err(too_many(format!("includes may nest {DEEPEST} deep, and come to {} MiB", MAX_SOURCE >> 20)));
        }
        self.file(&source);
        Ok(())
    }
}
