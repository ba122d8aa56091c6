//! `polyscript lsp`: the Language Server Protocol, on standard input and output.
//!
//! Each change brings the whole text, and the script is read again. Nothing is ever run.

mod analysis;
mod document;
mod words;

use crate::cli::ReadingArgs;
use crate::reference::Reference;
use crate::{Dialect, Problem};
use analysis::Analysis;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{self, ErrorKind};

struct Server<'a> {
    reading: &'a ReadingArgs,
    /// By their URIs.
    open: HashMap<String, Open>,
    references: HashMap<Dialect, Reference>,
    is_shut_down: bool,
}

struct Open {
    text: String,
    /// The dialect that the editor named.
    named: Option<Dialect>,
    /// `None` while the text is no script.
    analysis: Option<Analysis>,
}

/// Serves one editor until it leaves, and yields the exit status.
pub fn serve(reading: &ReadingArgs) -> Result<u8, Problem> {
    let mut server = Server { reading, open: HashMap::new(), references: HashMap::new(), is_shut_down: false };
    let broken =
        |error: io::Error| Problem { status: 1, ..Problem::usage(format!("cannot talk to the editor: {error}")) };
    loop {
        let replies = match Message::read(&mut io::stdin().lock()) {
            Ok(Some(Message::Notification(Notification { method, .. }))) if method == "exit" => break,
            Ok(None) => break,
            Ok(Some(Message::Request(request))) => vec![server.respond(request).into()],
            Ok(Some(Message::Notification(notification))) => server.notice(notification),
            Ok(Some(Message::Response(_))) => Vec::new(),
            // One bad message need not end the session.
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                let params = json!({ "type": 1, "message": format!("a message cannot be read: {error}") });
                vec![Notification::new("window/logMessage".into(), params).into()]
            }
            Err(error) => return Err(broken(error)),
        };
        replies.iter().try_for_each(|reply: &Message| reply.write(&mut io::stdout().lock())).map_err(broken)?;
    }
    Ok((!server.is_shut_down).into())
}

impl Server<'_> {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let analysis = self.open.get_mut(uri).and_then(|open| open.analysis.as_mut());
        let at = analysis.as_ref().and_then(|script| script.files[0].offset(&params["position"])).unwrap_or(0);
        let result = match method.strip_prefix("textDocument/").unwrap_or(&method) {
            "initialize" => capabilities(),
            "shutdown" => {
                self.is_shut_down = true;
                Value::Null
            }
            "hover" => {
                json!(analysis.and_then(|script| words::hover(script, reference(&mut self.references, script), at)))
            }
            "completion" => {
                let items =
                    analysis.map(|script| words::completions(script, reference(&mut self.references, script), at));
                json!({ "isIncomplete": true, "items": items.unwrap_or_default() })
            }
            "definition" => json!(analysis.map(|script| script.definition(at))),
            "references" => {
                let with_definitions = params["context"]["includeDeclaration"] != false;
                json!(analysis.map(|script| script.references(at, with_definitions)))
            }
            "documentSymbol" => json!(analysis.map(|script| script.symbols())),
            "semanticTokens/full" => {
                json!(analysis.map(|script| json!({ "data": words::semantic_tokens(&script.files[0]) })))
            }
            _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("there is no `{method}`")),
        };
        Response::new_ok(id, result)
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Vec<Message> {
        let (document, changes) = (&params["textDocument"], params["contentChanges"].as_array());
        let uri = document["uri"].as_str().unwrap_or_default().to_owned();
        match (method.as_str(), self.open.get_mut(&uri)) {
            ("textDocument/didOpen", _) => {
                let named = document["languageId"].as_str().and_then(|name| name.parse().ok());
                let text = document["text"].as_str().unwrap_or_default().into();
                self.open.insert(uri.clone(), Open { text, named, analysis: None });
            }
            ("textDocument/didChange", Some(open)) => {
                let text = changes.and_then(|changes| changes.last()?["text"].as_str());
                text.into_iter().for_each(|text| open.text = text.into());
            }
            ("textDocument/didClose", _) => _ = self.open.remove(&uri),
            // Any open script may include the file.
            ("textDocument/didSave", _) => {
                let all: Vec<String> = self.open.keys().cloned().collect();
                return all.iter().map(|uri| self.check(uri)).collect();
            }
            _ => return Vec::new(),
        }
        vec![self.check(&uri)]
    }

    /// Reads a script again, and tells the editor what is wrong with it.
    fn check(&mut self, uri: &str) -> Message {
        let diagnostics = self.open.get_mut(uri).map(|open| {
            let mut read = Analysis::new(uri, &open.text, open.named, self.reading);
            let found = read.as_mut().map_or_else(|problem| vec![analysis::unreadable(problem)], Analysis::diagnostics);
            open.analysis = read.ok();
            found
        });
        let params = json!({ "uri": uri, "diagnostics": diagnostics.unwrap_or_default() });
        Notification::new("textDocument/publishDiagnostics".into(), params).into()
    }
}

fn reference<'a>(known: &'a mut HashMap<Dialect, Reference>, script: &Analysis) -> &'a Reference {
    known.entry(script.dialect).or_insert_with(|| Reference::of(script.dialect))
}

fn capabilities() -> Value {
    const WHOLE_TEXT: u8 = 1;
    let legend = json!({ "tokenTypes": words::TOKEN_TYPES, "tokenModifiers": ["definition"] });
    json!({
        "serverInfo": { "name": "polyscript", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": true },
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["$", "%", ":"] },
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "semanticTokensProvider": { "legend": legend, "full": true },
        },
    })
}
