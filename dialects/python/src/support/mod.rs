//! Makes the support module: one file, with only those statements of its parts that some scripts reach.
//!
//! `support/polyscript_support/__init__.py` gives the rules that the parts keep to.

mod source;

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Statement, Word, statements};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

pub const MODULE: &str = "polyscript_support";

const HEADING: &str = r#""""What the scripts that polyscript has translated into this folder need.

It has only what they use. `polyscript translate --whole-support` writes all there is.
The next translation into this folder writes it again, with what it has and any more.
Text is bytes: each character of a `str` stands for one byte, as in Latin-1.
"""

from __future__ import annotations
"#;

/// Begins a comment that makes the next statement depend on a name.
const CONDITION: &str = "# With ";

macro_rules! parts {
    ($($name:literal)*) => { &[$(include_str!(concat!("../../support/polyscript_support/", $name, ".py"))),*] };
}

/// Each imports only those before it.
static PARTS: &[&str] = parts!(
    "errors" "handlers" "system" "settings" "screen" "lines" "modem" "capture" "keyboard" "link" "terminal" "expecting"
    "prompts" "dialling" "transfers" "running" "text" "values" "arrays" "mathematics" "formats" "dates" "files" "native"
    "listings" "dos" "gsos" "catalogs" "saved_settings" "names"
);

static SOURCES: LazyLock<Vec<Vec<Statement>>> = LazyLock::new(|| PARTS.iter().map(|it| statements(it)).collect());
static FAMILIES: LazyLock<Families> = LazyLock::new(Families::new);
static OUTLINES: LazyLock<Vec<Vec<Node>>> = LazyLock::new(|| SOURCES.iter().map(|it| outline(it)).collect());

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name<'a> {
    Top(&'a str),
    /// With its class's [family](Families).
    Member(&'a str, &'a str),
    /// Every member of a class, as `vars` lists them.
    All(&'a str),
}

/// What a statement depends on, and what depends on it.
struct Node<'a> {
    /// The head of its block; for an `else` or the like, the first clause.
    parent: Option<usize>,
    /// It is wanted when any of these is. If there are none, it goes with its parent.
    wanted_by: Vec<Name<'a>>,
    is_definition: bool,
    mentions: Vec<Name<'a>>,
}

/// `users` are the translations, and the module that is there already, all of which older translations may need.
/// Without any, the module is whole.
pub fn module(users: &[&[u8]]) -> Vec<u8> {
    let texts: Vec<_> = users.iter().map(|text| String::from_utf8_lossy(text)).collect();
    let sources: Vec<_> = texts.iter().map(|text| statements(text)).collect();
    let mut reached = FxHashSet::default();
    for (text, source) in texts.iter().zip(&sources) {
        if source.iter().any(|it| imports(it).is_some_and(|(from, _)| from == MODULE)) {
            reached.extend(outline(source).into_iter().flat_map(|node| node.mentions));
            reached.extend(speaks_to_modem(text).then_some(Name::Top("Modem")));
        } else {
            reached.extend(outline(source).into_iter().filter(|it| it.is_definition).flat_map(|node| node.wanted_by));
        }
    }
    let mut kept: Vec<Vec<bool>> = OUTLINES.iter().map(|nodes| vec![false; nodes.len()]).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (nodes, kept) in OUTLINES.iter().zip(&mut kept).rev() {
            for (at, node) in nodes.iter().enumerate() {
                let is_wanted = || match node.parent {
                    Some(parent) if !kept[parent] => false,
                    Some(_) if node.wanted_by.is_empty() => true,
                    _ => node.wanted_by.iter().any(|name| {
                        let is_listed = matches!(name, Name::Member(family, _) if reached.contains(&Name::All(family)));
                        users.is_empty() || is_listed || reached.contains(name)
                    }),
                };
                if !kept[at] && is_wanted() {
                    (kept[at], has_grown) = (true, true);
                    reached.extend(&node.mentions);
                }
            }
        }
    }
    joined(&kept).into_bytes()
}

/// Whether there is such a name, as `write` or `term.wait`.
#[cfg(test)]
pub fn has(path: &str) -> bool {
    let name = FAMILIES.name(path);
    OUTLINES.iter().flatten().any(|node| node.is_definition && node.wanted_by.contains(&name))
}

/// A script can work a modem by plain sends and waits.
fn speaks_to_modem(script: &str) -> bool {
    script.replace("\\r", " ").replace("\\n", " ").to_uppercase().split('"').skip(1).any(|text| {
        let word = text.split_whitespace().next().unwrap_or_default();
        word.starts_with("AT") || ["OK", "CONNECT", "RING"].contains(&word)
    })
}

/// Tells which class a member is looked for in.
///
/// A class that has an object with a top-level name, such as `term`, is of the family of its first ancestor. All other
/// classes are of one family, with an empty name, since any value could be of them.
struct Families {
    by_class: FxHashMap<&'static str, &'static str>,
    by_object: FxHashMap<&'static str, &'static str>,
    /// The members that begin as false, empty or zero.
    unset: FxHashSet<Name<'static>>,
}

impl Families {
    fn new() -> Families {
        let (mut roots, mut by_object, mut unset, mut root) = (FxHashMap::default(), FxHashMap::default(), vec![], "");
        for statement in SOURCES.iter().flatten() {
            let (names, value) = statement.assigns();
            match (statement.indent, statement.heads()) {
                (0, Some(class)) if statement.keyword() == "class" => {
                    let base = statement.code.split(['(', ')']).nth(1).unwrap_or_default();
                    root = roots.get(base).copied().unwrap_or(class);
                    roots.insert(class, root);
                }
                (0, Some(_)) => root = "",
                (0, None) if let Some(root) = value.strip_suffix("()").and_then(|class| roots.get(class)) => {
                    by_object.extend(names.into_iter().map(|name| (name, *root)));
                }
                (4, None) if ["0", "False", "\"\"", "()", "frozenset()"].contains(&value) => {
                    unset.extend(names.into_iter().map(|name| Name::Member(root, name)));
                }
                _ => {}
            }
        }
        roots.retain(|_, root| by_object.values().any(|it| it == root));
        Families { by_class: roots, by_object, unset: unset.into_iter().collect() }
    }

    fn name<'a>(&self, path: &'a str) -> Name<'a> {
        let member = |(object, name)| Name::Member(self.by_object.get(object).copied().unwrap_or_default(), name);
        path.split_once('.').map_or(Name::Top(path), member)
    }
}

/// The module and the names that an import takes from it, which are none for `import module`.
fn imports<'a>(statement: &'a Statement) -> Option<(&'a str, Vec<&'a str>)> {
    let code = Some(statement.code.trim()).filter(|_| statement.indent == 0)?;
    let plain = code.strip_prefix("import ").map(|module| (module, ""));
    let (module, names) = plain.or_else(|| code.strip_prefix("from ")?.split_once(" import "))?;
    Some((module, names.split(['(', ',', ')']).map(str::trim).filter(|name| !name.is_empty()).collect()))
}

/// The top-level names that a statement gives.
fn defines<'a>(statement: &'a Statement) -> Vec<&'a str> {
    match imports(statement) {
        Some((module, names)) if names.is_empty() => vec![module],
        Some((_, names)) => names,
        None => statement.heads().map_or_else(|| statement.assigns().0, |name| vec![name]),
    }
}

fn outline<'a>(source: &'a [Statement]) -> Vec<Node<'a>> {
    let in_scope: FxHashSet<&str> = source.iter().filter(|it| it.indent == 0).flat_map(defines).collect();
    let is_later_clause = |it: &Statement| ["elif", "else", "except", "finally"].contains(&it.keyword());
    let (mut nodes, mut open, mut family) = (Vec::new(), Vec::<usize>::new(), None);
    for (at, statement) in source.iter().enumerate() {
        let is_clause = is_later_clause(statement);
        open.retain(|head| source[*head].indent < statement.indent + usize::from(is_clause));
        // A clause depends on the first of its statement, and not on those between.
        let first = open.iter().copied().find(|head| source[*head].indent == statement.indent);
        let parent = first.or(open.last().copied());
        open.push(at);
        if statement.indent == 0 {
            let class = statement.heads().filter(|_| statement.code.contains("class "));
            family = class.map(|class| FAMILIES.by_class.get(class).copied().unwrap_or_default());
        }
        let resolve = |word: Word<'a>| match word {
            Word::Bare(word) => in_scope.contains(word).then_some(Name::Top(word)),
            Word::Keyword(word) => Some(Name::Member("Settings", word)),
            Word::Member("self", word) => Some(Name::Member(family.unwrap_or_default(), word)),
            Word::Member(object, word) => {
                let known = FAMILIES.by_object.get(object).filter(|_| in_scope.contains(object));
                Some(Name::Member(known.copied().unwrap_or_default(), word))
            }
        };
        let words = statement.words();
        let defined: Vec<Name> = match (statement.indent, family) {
            (0, _) if imports(statement).is_some_and(|(from, _)| from.starts_with(['.', '_'])) => Vec::new(),
            (0, _) => defines(statement).into_iter().map(Name::Top).collect(),
            // The order of a tuple's fields counts, so none is left out.
            (4, Some(family)) if parent.is_some_and(|class| !source[class].code.contains("NamedTuple")) => {
                let named = defines(statement).into_iter().filter(|name| !name.starts_with("__"));
                named.map(|name| Name::Member(family, name)).collect()
            }
            _ => Vec::new(),
        };
        let condition = || {
            let comment = statement.text.iter().find_map(|line| line.trim().strip_prefix(CONDITION)?.strip_suffix(':'));
            let can_go = || {
                let next = source[at + 1..].iter().find(|it| it.indent <= statement.indent);
                match next.filter(|it| it.indent == statement.indent) {
                    Some(next) => !is_later_clause(next),
                    None => at > 0 && source[at - 1].indent >= statement.indent,
                }
            };
            let tested = tested_first(statement).and_then(resolve).filter(|name| FAMILIES.unset.contains(name));
            comment.map(|path| FAMILIES.name(path)).or(tested.filter(|_| can_go()))
        };
        let listed = statement.code.split_once("vars(").and_then(|(_, rest)| Some(Name::All(rest.split_once(')')?.0)));
        let is_import = imports(statement).is_some_and(|(from, _)| from != MODULE);
        nodes.push(Node {
            parent,
            is_definition: !defined.is_empty() && !is_import,
            wanted_by: if defined.is_empty() { Vec::from_iter(condition()) } else { defined },
            mentions: words.into_iter().filter(|_| !is_import).filter_map(resolve).chain(listed).collect(),
        });
    }
    nodes
}

/// The member without which an `if` cannot hold.
fn tested_first<'a>(statement: &'a Statement) -> Option<Word<'a>> {
    let test = statement.code.trim().strip_prefix("if ")?.strip_suffix(':').filter(|it| !it.contains(" or "))?;
    test.split(" and ").next()?.split_once('.').map(|(object, member)| Word::Member(object, member))
}

/// Lays the statements that are kept out as `ruff format` would.
fn joined(kept: &[Vec<bool>]) -> String {
    let (mut modules, mut names, mut body) = (BTreeSet::new(), BTreeMap::<_, BTreeSet<_>>::new(), String::new());
    for ((source, nodes), kept) in SOURCES.iter().zip(&*OUTLINES).zip(kept) {
        let chosen = || (0..source.len()).filter(|at| kept[*at]);
        let used: FxHashSet<&Name> = chosen().flat_map(|at| &nodes[at].mentions).collect();
        let (mut last, mut previous): (Option<&Statement>, [Option<&Statement>; 2]) = (None, [None; 2]);
        for statement in chosen().map(|at| &source[at]) {
            if let Some((from, imported)) = imports(statement) {
                let mut wanted = defines(statement).into_iter().filter(|it| used.contains(&Name::Top(it))).peekable();
                match wanted.peek() {
                    Some(_) if imported.is_empty() => _ = modules.insert(from),
                    Some(_) => names.entry(from).or_default().extend(wanted),
                    None => {}
                }
                continue;
            }
            let is_first = last.is_some_and(|last| last.indent < statement.indent);
            let sibling = previous.get_mut(statement.indent / 4).and_then(|it| it.replace(statement));
            let blanks = match last {
                None => {
                    let about = source[0].text.iter().map(|line| line.trim_matches('"')).filter(|it| !it.is_empty());
                    body += "\n\n";
                    body.extend(about.enumerate().map(|(at, line)| format!("# {}{line}\n", ["---- ", ""][at.min(1)])));
                    1 + usize::from(statement.heads().is_some())
                }
                _ if is_first => 0,
                _ if [Some(statement), sibling].into_iter().flatten().any(|it| it.heads().is_some()) => {
                    1 + usize::from(statement.indent == 0)
                }
                Some(last) => {
                    let in_class = statement.indent == 4 && previous[0].is_some_and(|it| it.keyword() == "class");
                    usize::from(statement.follows_blank || (in_class && last.code.starts_with('"')))
                }
            };
            body += &"\n".repeat(blanks);
            let lines = statement.text.iter().filter(|line| !line.trim().starts_with(CONDITION));
            body.extend(lines.flat_map(|line| [line, "\n"]));
            last = Some(statement);
        }
    }
    let mut text = format!("{HEADING}\n");
    text.extend(modules.iter().map(|module| format!("import {module}\n")));
    for (from, imported) in names {
        text += &format!("from {from} import {}\n", Vec::from_iter(imported).join(", "));
    }
    text + body.get(1..).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn module_for(names: &str, code: &str) -> String {
        let script = format!("from polyscript_support import run, {names}\n{code}\nrun(main)\n");
        String::from_utf8(module(&[script.as_bytes()])).unwrap()
    }

    #[test]
    fn a_module_has_only_what_is_reached() {
        let text = module_for("wrap32", "wrap32(1)");
        assert!(text.contains("def wrap32(") && !text.contains("wrap64") && !text.contains("import socket"), "{text}");
        let text = module_for("term", "term.send('x')  # term.sleep\nterm.wait(\"term.when\")");
        assert!(text.contains("def wait(") && text.contains("class Telnet("), "{text}");
        for absent in ["def when(", "def read_line(", "def poll(", "local_echo", "capture.", "class Modem", "VT52"] {
            assert!(!text.contains(absent), "{absent}");
        }
        assert!(module_for("term", "term.set(local_echo=1)\nterm.send(x)").contains("if settings.local_echo"));
        assert!(module_for("term", "term.send(\"ATZ\\r\")").contains("class Modem("));
        assert!(module_for("term", "x = f\"{term.queued()}\"").contains("def queued("));
    }

    #[test]
    fn a_module_keeps_all_that_the_old_one_had() {
        for old in [module_for("term, dos", "term.set(emulation=2)\ndos.start_log()").into_bytes(), module(&[])] {
            assert_eq!(String::from_utf8(module(&[&old])), String::from_utf8(old));
        }
    }

    #[test]
    fn the_parts_can_be_joined() {
        let mut known = FxHashSet::default();
        for (source, nodes) in SOURCES.iter().zip(&*OUTLINES) {
            for (statement, node) in source.iter().zip(nodes) {
                let (text, is_own) = (&statement.text, imports(statement).is_some_and(|it| it.0.starts_with('.')));
                if is_own {
                    assert!(defines(statement).iter().all(|name| known.contains(name)), "{text:?} comes too early");
                } else if statement.indent == 0
                    && node.is_definition
                    && statement.assigns().1.is_empty() != statement.code.contains(" = ")
                {
                    assert!(defines(statement).into_iter().all(|name| known.insert(name)), "{text:?} comes twice");
                }
                let is_lost = statement.indent == 0 && !node.is_definition && imports(statement).is_none();
                assert!(!is_lost || statement.code.starts_with('"'), "{text:?} defines nothing");
                for path in text.iter().filter_map(|line| line.trim().strip_prefix(CONDITION)) {
                    assert!(path.strip_suffix(':').is_some_and(has), "{path}");
                }
            }
            for (at, head) in source.iter().enumerate().filter(|(_, it)| it.code.trim().ends_with(':')) {
                let mut inside = (at + 1..source.len()).take_while(|it| source[*it].indent > head.indent);
                let is_sure = |it: usize| source[it].indent == head.indent + 4 && nodes[it].wanted_by.is_empty();
                assert!(head.keyword() == "class" || inside.any(is_sure), "{:?} may be left empty", head.text);
            }
        }
    }
}
