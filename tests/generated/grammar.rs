//! Random programs, from grammars in which `<name>` stands for any alternative of that rule.

use proptest::collection::vec;
use proptest::prelude::*;

/// The first rule is the program. A rule's first alternative is taken when the choices run out, so it must end.
pub type Grammar = &'static [(&'static str, &'static [&'static str])];

const DEEPEST: usize = 9;

/// Shrinking makes the choices fewer and smaller, and so the program.
pub fn programs(grammar: Grammar) -> impl Strategy<Value = String> {
    vec(any::<u8>(), 0..400).prop_map(move |choices| {
        let mut text = String::new();
        expand(grammar, grammar[0].1[0], 0, &mut choices.into_iter(), &mut text);
        text
    })
}

fn expand(grammar: Grammar, template: &str, depth: usize, choices: &mut impl Iterator<Item = u8>, out: &mut String) {
    // Each `@` in one use of a template is the same number, and no other use has it.
    let template = template.replace('@', &format!("{}x{depth}", out.len()));
    let mut rest = template.as_str();
    while let Some((before, after)) = rest.split_once('<') {
        out.push_str(before);
        let rule = after
            .split_once('>')
            .and_then(|(name, after)| Some((grammar.iter().find(|rule| rule.0 == name)?.1, after)));
        let Some((alternatives, after)) = rule else {
            out.push('<');
            rest = after;
            continue;
        };
        let choice = if depth < DEEPEST { choices.next().map_or(0, usize::from) } else { 0 };
        expand(grammar, alternatives[choice % alternatives.len()], depth + 1, choices, out);
        rest = after;
    }
    out.push_str(rest);
}
