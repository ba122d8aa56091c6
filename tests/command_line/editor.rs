//! `lsp`, as an editor meets it.

use super::Folder;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A server with one script open.
struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    text: String,
}

/// A dialect, the word that waits, and a script. In each, `Logon` is called before it is defined.
#[rustfmt::skip]
const SCRIPTS: [(&str, &str, &str); 5] = [
    ("tmscript", "WAITFOR", "; hello\nLogon\nPROCEDURE Logon\nWAITFOR \"Name: \",60\nENDPROC\n"),
    ("twscript", "WAITFOR", "; hello\nLogon\nPROCEDURE Logon\nWAITFOR \"Name: \",60\nENDPROC\n"),
    ("vtkermit", "WAIT", "! hello\nGOTO Logon\nLogon:\nWAIT /Name: /\n"),
    ("spectrum", "WaitFor String", "Rem hello\nGosub Logon\n# Logon\nWaitFor String \"Name: \"\nReturn\n"),
    ("scriptbasic", "term::Wait", "import term.bas\ncall Logon\nsub Logon\nterm::Wait 60, \"Name: \"\nend sub\n"),
];

impl Editor {
    /// Yields the script's diagnostics too.
    fn open(folder: &Folder, name: &str, language: &str, text: &str) -> (Editor, Value) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        command.arg("lsp").current_dir(&folder.0).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let uri = format!("file://{}/{name}", folder.0.path().display());
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, replies, uri, text: text.into() };
        assert_eq!(editor.request("initialize", json!({}))["capabilities"]["hoverProvider"], true);
        let document = json!({ "uri": editor.uri, "languageId": language, "version": 1, "text": text });
        let problems = editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
        (editor, problems)
    }

    fn change(&mut self, text: &str) -> Value {
        self.text = text.into();
        let params = json!({ "textDocument": { "uri": self.uri }, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params)
    }

    fn ask(&mut self, method: &str, line: usize, character: usize) -> Value {
        let params =
            json!({ "textDocument": { "uri": self.uri }, "position": { "line": line, "character": character } });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Each coloured stretch of the script, as the editor would cut it out, with the number of its type.
    fn colours(&mut self) -> Vec<(String, usize)> {
        let data: Vec<usize> = serde_json::from_value(self.ask("semanticTokens/full", 0, 0)["data"].take()).unwrap();
        let lines: Vec<Vec<u16>> = self.text.split('\n').map(|line| line.encode_utf16().collect()).collect();
        let (mut line, mut start, mut end) = (0, 0, 0);
        let cut = |token: &[usize]| {
            if token[0] > 0 {
                (line, start, end) = (line + token[0], 0, 0);
            }
            start += token[1];
            assert!(start >= end, "tokens overlap in {:?}", self.text);
            end = start + token[2];
            (String::from_utf16(&lines[line][start..end]).unwrap(), token[3])
        };
        data.chunks(5).map(cut).collect()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.exchange(Request::new(1.into(), method.into(), params).into())["result"].take()
    }

    fn notify(&mut self, method: &str, params: Value) -> Value {
        self.exchange(Notification::new(method.into(), params).into())["params"]["diagnostics"].take()
    }

    fn exchange(&mut self, message: Message) -> Value {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        json!(Message::read(&mut self.replies).unwrap().unwrap_or_else(|| panic!("it ended on {:?}", self.text)))
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.server.wait();
    }
}

fn lines(places: &Value) -> Vec<u64> {
    places.as_array().unwrap().iter().map(|place| place["range"]["start"]["line"].as_u64().unwrap()).collect()
}

fn labels(completions: &Value) -> Vec<String> {
    completions["items"].as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_lowercase()).collect()
}

#[test]
fn every_request_is_answered_in_each_dialect() {
    for (dialect, wait, script) in SCRIPTS {
        let (mut editor, problems) = Editor::open(&Folder::new(), "main", dialect, script);
        assert_eq!(problems, json!([]), "{dialect}");
        let call = script.lines().nth(1).unwrap().find("Logon").unwrap();
        assert_eq!(lines(&editor.ask("definition", 1, call)), [2], "{dialect}");
        assert_eq!(lines(&editor.ask("references", 1, call)), [1, 2], "{dialect}");
        assert_eq!(editor.ask("documentSymbol", 0, 0)[0]["name"], "Logon", "{dialect}");
        let hover = editor.ask("hover", 3, 1).to_string().to_lowercase();
        assert!(hover.contains(&wait.to_lowercase()) && hover.contains("the host sends"), "{dialect}: {hover}");
        assert!(labels(&editor.ask("completion", 3, 3)).contains(&wait.to_lowercase()), "{dialect}");
        assert!(editor.colours().iter().any(|(text, kind)| text.contains("Name: ") && *kind == 1), "{dialect}");

        let problems = editor.change(&script.replacen("Logon", "Log", 1));
        assert!(lines(&problems) == [1] && problems[0]["code"].is_string(), "{dialect}: {problems}");
        assert!(labels(&editor.ask("completion", 1, call + 3)).contains(&"logon".into()), "{dialect}");
    }
}

#[test]
fn a_script_is_served_at_every_stage_of_being_typed() {
    for (dialect, _, script) in SCRIPTS {
        let script = script.replace("Name", "N\u{e4}\u{1f989}$(%e").replace("60", "(6 + x[");
        let (mut editor, _) = Editor::open(&Folder::new(), "main", dialect, "");
        for (end, _) in script.char_indices() {
            editor.change(&script[..end]);
            editor.colours();
            for method in ["hover", "completion", "definition", "references", "documentSymbol"] {
                editor.ask(method, script[..end].matches('\n').count(), 999);
            }
        }
    }
}

#[test]
fn an_error_does_not_hide_the_names_after_it() {
    for (dialect, _, script) in SCRIPTS {
        let (mut editor, problems) = Editor::open(&Folder::new(), "main", dialect, &format!("IF (\"\n{script}"));
        assert_ne!(problems, json!([]), "{dialect}");
        let call = script.lines().nth(1).unwrap().find("Logon").unwrap();
        assert_eq!(lines(&editor.ask("definition", 2, call)), [3], "{dialect}");
    }
}

#[test]
fn an_included_file_is_a_place_to_go_and_its_errors_show_where_it_is_named() {
    let scripts = [
        ("tmscript", "#INCLUDE \"LIB.INC\"\nLogon\n", "\nPROCEDURE Logon\nPRINT 1 +\nENDPROC\n"),
        ("scriptbasic", "include \"lib.inc\"\nLogon\n", "\nsub Logon\nprint 1 +\nend sub\n"),
    ];
    for (dialect, script, library) in scripts {
        let folder = Folder::new().with("lib.inc", library);
        let (mut editor, problems) = Editor::open(&folder, "main", dialect, script);
        assert!(lines(&problems) == [0] && problems[0]["message"].as_str().unwrap().contains(":3:"), "{problems}");
        for (line, character, expected) in [(0, 12, 0), (1, 0, 1)] {
            let found = editor.ask("definition", line, character);
            assert!(found[0]["uri"].as_str().unwrap().ends_with("/lib.inc") && lines(&found) == [expected], "{found}");
        }
    }
}

#[test]
fn a_script_that_another_runs_is_a_place_to_go() {
    for (dialect, script) in
        [("twscript", "SCRIPT \"next\""), ("vtkermit", "CHAIN /next/"), ("spectrum", "Chain \"next\"")]
    {
        let folder = Folder::new().with("NEXT", "");
        let found = Editor::open(&folder, "main", dialect, script).0.ask("definition", 0, 9);
        assert!(found[0]["uri"].as_str().is_some_and(|uri| uri.ends_with("/NEXT")), "{dialect}: {found}");
    }
}

#[test]
fn columns_are_the_editors_whether_or_not_it_knew_the_code_page() {
    let folder = Folder::new().with("a.scr", b"PRINT \"\xc9\xcd\x82\", nobody\n");
    for shown in ["\u{2554}\u{2550}\u{e9}", "\u{c9}\u{cd}\u{82}"] {
        let (mut editor, problems) = Editor::open(&folder, "a.scr", "", &format!("PRINT \"{shown}\", nobody\n"));
        assert!(lines(&problems) == [0] && problems[0]["range"]["start"]["character"] == 13, "{problems}");
        assert_eq!(editor.colours().last().unwrap().0, "nobody");
    }
}

#[test]
fn a_bad_message_does_not_end_the_session() {
    let (mut editor, _) = Editor::open(&Folder::new(), "a.bas", "", "print 1\n");
    editor.server.stdin.as_mut().unwrap().write_all(b"Content-Length: 3\r\n\r\n{{{").unwrap();
    assert!(matches!(Message::read(&mut editor.replies), Ok(Some(Message::Notification(_)))));
    assert!(editor.exchange(Request::new(1.into(), "no/such".into(), ()).into())["error"].is_object());
    assert_eq!(editor.request("textDocument/hover", json!(7)), Value::Null);
    editor.request("shutdown", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

/// Prints the file's type, and what Neovim makes of the server's answers.
const NEOVIM_STEPS: &str = r#"
local function await(is_done) assert(vim.wait(60000, is_done), 'no answer') end
local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.lsp.util.make_position_params()
  return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 60000))).result
end
await(function() return #vim.diagnostic.get(0) > 0 end)
local problem = vim.diagnostic.get(0)[1].lnum + 1
vim.api.nvim_buf_set_lines(0, -2, -1, true, {})
await(function() return #vim.diagnostic.get(0) == 0 end)
vim.lsp.util.jump_to_location(ask('definition', 2, 99)[1], 'utf-16')
local label = vim.fn.line('.')
local has_help = #vim.lsp.util.convert_input_to_markdown_lines(ask('hover', 4, 1).contents) > 3
io.stdout:write(string.format('%s %d %d %s', vim.bo.filetype, problem, label, has_help))
"#;

#[test]
#[ignore = "needs Neovim"]
fn neovim_works_with_the_settings_in_the_manual() {
    let settings = include_str!("../../docs/editors.md").split("```lua").nth(1).unwrap().split("```").next().unwrap();
    let settings = settings.replace("{ 'polyscript', ", concat!("{ '", env!("CARGO_BIN_EXE_polyscript"), "', "));
    for ((dialect, _, script), name) in SCRIPTS.into_iter().zip(["A.SCR", "a.tws", "a.scr", "a.spectrum", "a.bas"]) {
        let (before, after) = script.split_once("Name").unwrap();
        let bytes = [before.as_bytes(), b"\xc9\xcd\x82", after.as_bytes(), b"GOTO Nowhere\n"].concat();
        let folder = Folder::new().with(name, bytes).with("init.lua", &settings).with("steps.lua", NEOVIM_STEPS);
        let mut neovim = Command::new("nvim");
        neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", name, "-c", "luafile steps.lua", "-c", "qa!"]);
        let output = neovim.current_dir(&folder.0).env_clear().env("HOME", folder.0.path()).output().unwrap();
        let expected = format!("polyscript {} 3 true", script.lines().count() + 1);
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{dialect}: {output:?}");
    }
}
