//! The names in one file: what it defines, and which uses belong to which definition.

use crate::Dialect;
use polyscript_common::{NameKind, Source, Token, TokenKind};
use std::collections::HashSet;
use std::ops::Range;

pub struct Outline {
    pub source: Source,
    pub tokens: Vec<Token>,
    /// In the order of the file.
    pub names: Vec<Name>,
    pub procedures: Vec<Procedure>,
}

/// One place where a name stands.
pub struct Name {
    pub range: Range<usize>,
    pub is_definition: bool,
    pub meaning: Meaning,
    /// The procedure that it stands in.
    pub within: Option<usize>,
}

/// The same for every use of one variable, procedure or label.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Meaning {
    pub kind: NameKind,
    pub key: String,
    /// The procedure of this file that it is local to.
    pub scope: Option<usize>,
}

pub struct Procedure {
    /// From its name to its end.
    pub range: Range<usize>,
    parent: Option<usize>,
}

impl Outline {
    pub fn of(source: Source, dialect: Dialect) -> Outline {
        let mut tokens = dialect.reader().tokens(&source.text);
        tokens.retain(|token| !token.range.is_empty());
        let mut outline = Outline { source, tokens: Vec::new(), names: Vec::new(), procedures: Vec::new() };
        let mut within: Option<usize> = None;
        for token in &tokens {
            let (kind, is_definition) = match (token.kind, within) {
                (TokenKind::Use(kind), _) => (kind, false),
                (TokenKind::Definition(kind), _) => (kind, true),
                (TokenKind::EndOfProcedure, Some(open)) => {
                    outline.procedures[open].range.end = token.range.end;
                    within = outline.procedures[open].parent;
                    continue;
                }
                _ => continue,
            };
            let key = dialect.reader().name_key(&outline.spelling(&token.range));
            let meaning = Meaning { kind, key, scope: within };
            outline.names.push(Name { range: token.range.clone(), is_definition, meaning, within });
            // Deeper nesting is an error, and would make every name slow to resolve.
            let has_room = outline.outward(within).nth(polyscript_common::MAX_NESTING).is_none();
            if is_definition && kind == NameKind::Procedure && token.feature.is_none() && has_room {
                outline
                    .procedures
                    .push(Procedure { range: token.range.start..outline.source.text.len(), parent: within });
                within = Some(outline.procedures.len() - 1);
            }
        }
        outline.tokens = tokens;
        outline.resolve();
        outline
    }

    /// Takes a built-in word for a call, where another file defines a procedure with its key.
    pub fn prefer(&mut self, procedures: &HashSet<String>, dialect: Dialect) {
        for at in 0..self.tokens.len() {
            let Token { range, kind: TokenKind::BuiltIn, .. } = &self.tokens[at] else { continue };
            let (range, key) = (range.clone(), dialect.reader().name_key(&self.spelling(range)));
            if procedures.contains(&key) {
                self.tokens[at] = Token::new(range.clone(), TokenKind::Use(NameKind::Procedure));
                let meaning = Meaning { kind: NameKind::Procedure, key, scope: None };
                self.names.push(Name { range, is_definition: false, meaning, within: None });
            }
        }
        self.names.sort_by_key(|name| name.range.start);
    }

    pub fn spelling(&self, range: &Range<usize>) -> String {
        self.source.code_page.to_utf8(&self.source.text[range.clone()])
    }

    /// The token that an offset is in, or else that ends there.
    pub fn token_at(&self, offset: usize) -> Option<&Token> {
        let token = self.tokens[..self.tokens.partition_point(|token| token.range.start <= offset)].last()?;
        (offset <= token.range.end).then_some(token)
    }

    pub fn name_at(&self, offset: usize) -> Option<&Name> {
        let name = self.names[..self.names.partition_point(|name| name.range.start <= offset)].last()?;
        (offset <= name.range.end).then_some(name)
    }

    /// Gives each name to the innermost procedure round it that defines it.
    fn resolve(&mut self) {
        let defined: HashSet<Meaning> =
            self.names.iter().filter(|name| name.is_definition).map(|name| name.meaning.clone()).collect();
        for at in 0..self.names.len() {
            let Name { meaning, within, .. } = &self.names[at];
            let defines = |scope: &usize| defined.contains(&Meaning { scope: Some(*scope), ..meaning.clone() });
            let scope = self.outward(*within).find(defines);
            self.names[at].meaning.scope = scope;
        }
    }

    /// A procedure, and then those that it is nested in.
    fn outward(&self, procedure: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(procedure, |inner| self.procedures[*inner].parent)
    }
}
