//! An open script with the files that it names: what is wrong with it, and where its names lead.

use super::document::{Document, path_of, script_bytes, uri_of};
use crate::cli::ReadingArgs;
use crate::outline::{Meaning, Name};
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::Workspace;
use crate::{Dialect, Problem};
use polyscript_common::{Code, Includes, MAX_ERRORS, NameKind, Search, Source, Token, TokenKind};
use polyscript_ir::{Diagnostic, FileId, Severity};
use serde_json::{Value, json};
use std::path::Path;

/// What the name of a script that another runs may lack.
const EXTENSIONS: [&str; 3] = ["", ".scr", ".tws"];

pub struct Analysis {
    pub dialect: Dialect,
    /// The script, and then those that it includes, by their [`FileId`].
    pub files: Vec<Document>,
    workspace: Workspace,
    problems: Vec<Diagnostic>,
}

impl Analysis {
    /// Without a `dialect`, it is the likeliest.
    pub fn new(uri: &str, text: &str, dialect: Option<Dialect>, reading: &ReadingArgs) -> Result<Analysis, Problem> {
        let path = path_of(uri);
        let name = path.as_ref().map_or(uri.into(), |path| path.display().to_string());
        let script = ScriptFile { name, bytes: script_bytes(text, path.as_deref()), path };
        let dialect = reading.dialect.or(dialect).unwrap_or_else(|| script.guess());
        let mut workspace = reading.workspace_in(dialect, reading.files()?);
        // The editor has decoded the text already.
        workspace.settings.encoding = None;
        let problems = workspace.check(&script)?.diagnostics;
        let document = |source: &Source| match source.id {
            FileId(0) => Document::new(Some(uri.into()), source.clone(), dialect, text),
            _ => Document::new(saved_uri(source), source.clone(), dialect, ""),
        };
        let mut files: Vec<_> = (0..).map_while(|number| workspace.sources.get(FileId(number))).map(document).collect();
        let names = files.iter().filter(|file| file.uri.is_some()).flat_map(|file| &file.outline.names);
        let shared =
            names.filter(|it| it.is_definition && it.meaning.kind == NameKind::Procedure && it.within.is_none());
        let procedures = shared.map(|name| name.meaning.key.clone()).collect();
        files.iter_mut().for_each(|file| file.outline.prefer(&procedures, dialect));
        Ok(Analysis { dialect, files, workspace, problems })
    }

    pub fn diagnostics(&mut self) -> Vec<Value> {
        let (mut reporter, problems) = (Reporter::default(), std::mem::take(&mut self.problems));
        // A problem in an included file is shown where the script names that file.
        let named = match problems.iter().any(|problem| problem.span.file != FileId(0)) {
            true => self.named_files(),
            false => Vec::new(),
        };
        let diagnostic = |problem: &Diagnostic| {
            let Diagnostic { severity, code, title, span, label, related, hint } =
                reporter.masked(&self.workspace.sources, problem);
            let mut lines: Vec<String> = [Some(title), label, hint].into_iter().flatten().collect();
            let mut places: Vec<_> = related.into_iter().map(|it| (it.span, it.text)).collect();
            let mut range = span.range();
            if span.file != FileId(0) {
                let naming = named.iter().find(|(_, source)| source.id == span.file).or(named.first());
                range = naming.map_or(0..0, |(token, _)| token.range.clone());
                places.push((span, lines[0].clone()));
                let place = reporter.position(&self.workspace.sources, span);
                lines[0] = format!("{}: {}", place.map(|place| place.to_string()).unwrap_or_default(), lines[0]);
            }
            let related = places.into_iter().filter_map(|(span, message)| {
                Some(json!({ "location": self.files.get(span.file.0 as usize)?.location(&span.range())?, "message": message }))
            });
            json!({
                "range": self.files[0].range(&range),
                "severity": if severity >= Severity::Deferred { 1 } else { 2 },
                "code": code,
                "source": "polyscript",
                "message": lines.join("\n"),
                "relatedInformation": related.collect::<Vec<_>>(),
            })
        };
        problems.iter().take(MAX_ERRORS).map(diagnostic).collect()
    }

    pub fn definition(&mut self, offset: usize) -> Vec<Value> {
        if let Some(token) =
            self.files[0].outline.token_at(offset).filter(|token| token.kind == TokenKind::File).cloned()
        {
            let start = json!({ "line": 0, "character": 0 });
            let uri = self.open(&token).as_ref().and_then(saved_uri);
            return uri
                .map(|uri| json!({ "uri": uri, "range": { "start": start, "end": start } }))
                .into_iter()
                .collect();
        }
        let Some(Name { meaning, .. }) = self.files[0].outline.name_at(offset) else { return Vec::new() };
        let mut found: Vec<_> = self.places(meaning).filter(|(_, name)| name.is_definition).collect();
        // A variable that is never declared begins where it is first used.
        if found.is_empty() && meaning.kind == NameKind::Variable {
            found.extend(self.places(meaning).next());
        }
        found.into_iter().filter_map(|(file, name)| file.location(&name.range)).collect()
    }

    pub fn references(&self, offset: usize, with_definitions: bool) -> Vec<Value> {
        let places = self.files[0].outline.name_at(offset).into_iter().flat_map(|name| self.places(&name.meaning));
        (places.filter(|(_, name)| with_definitions || !name.is_definition))
            .filter_map(|(file, name)| file.location(&name.range))
            .collect()
    }

    /// Everywhere that a name of the script stands. One that is local to a procedure is in no other file.
    pub fn places<'a>(&'a self, meaning: &'a Meaning) -> impl Iterator<Item = (&'a Document, &'a Name)> {
        let files = if meaning.scope.is_some() { &self.files[..1] } else { &self.files[..] };
        let names = files.iter().flat_map(|file| file.outline.names.iter().map(move |name| (file, name)));
        names.filter(move |(_, name)| name.meaning == *meaning)
    }

    /// The procedures and labels, each inside the procedure that holds it.
    pub fn symbols(&self) -> Vec<Value> {
        const FUNCTION: u8 = 12;
        const KEY: u8 = 20;
        let (file, outline) = (&self.files[0], &self.files[0].outline);
        let mut children = vec![Vec::new(); outline.procedures.len() + 1];
        for name in outline.names.iter().rev().filter(|it| it.is_definition && it.meaning.kind != NameKind::Variable) {
            let own = outline.procedures.binary_search_by_key(&name.range.start, |it| it.range.start).ok();
            let inside: Vec<Value> = own.map(|at| std::mem::take(&mut children[at + 1])).unwrap_or_default();
            children[name.within.map_or(0, |at| at + 1)].push(json!({
                "name": outline.spelling(&name.range),
                "kind": if name.meaning.kind == NameKind::Procedure { FUNCTION } else { KEY },
                "range": file.range(own.map_or(&name.range, |at| &outline.procedures[at].range)),
                "selectionRange": file.range(&name.range),
                "children": inside.into_iter().rev().collect::<Vec<_>>(),
            }));
        }
        children.swap_remove(0).into_iter().rev().collect()
    }

    fn named_files(&mut self) -> Vec<(Token, Source)> {
        let tokens: Vec<Token> =
            self.files[0].outline.tokens.iter().filter(|it| it.kind == TokenKind::File).cloned().collect();
        tokens.into_iter().filter_map(|token| self.open(&token).map(|source| (token, source))).collect()
    }

    /// The file that a token of the script names.
    fn open(&mut self, token: &Token) -> Option<Source> {
        let from = self.files[0].outline.source.clone();
        // GS/OS parts a path with colons, and DOS puts one after a drive.
        let name: Vec<u8> =
            from.text[token.range.clone()].iter().map(|it| if *it == b':' { b'\\' } else { *it }).collect();
        let mut open =
            |extension: &str| self.workspace.open(&from, &[&name, extension.as_bytes()].concat(), Search::Nearby);
        EXTENSIONS.into_iter().find_map(|extension| open(extension).ok().flatten())
    }
}

/// For a file that is no script at all.
pub fn unreadable(problem: &Problem) -> Value {
    let start = json!({ "line": 0, "character": 0 });
    let (range, code) = (json!({ "start": start, "end": start }), Code::Unreadable.name());
    json!({ "range": range, "severity": 1, "code": code, "source": "polyscript", "message": problem.message })
}

fn saved_uri(source: &Source) -> Option<String> {
    Path::new(&*source.name).canonicalize().ok().map(|path| uri_of(&path))
}
