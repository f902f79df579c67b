//! Reads a Timbuk word automaton.

use super::tokens::{Tokens, declaration, is_name};
use crate::automata::Nfa;
use crate::formats::limits::NAMED_SYMBOLS;
use crate::formats::parts::{Draft, Symbols};
use crate::formats::text::{Fault, Locate, Parsed, excerpt};

/// No symbol can be spelled so.
const EPSILON: &str = "()";

pub(crate) fn read(text: &str) -> Parsed<Nfa> {
    let tokens = Tokens::new(text);
    let mut reader = Reader { tokens, draft: Draft::new(text), symbols: Symbols::default() };
    reader.symbols()?;
    reader.states()?;
    while !reader.tokens.peek()?.is_empty() {
        reader.transition()?;
    }
    reader.draft.finish(reader.symbols.meaning(|word| word == EPSILON))
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    draft: Draft<'a>,
    symbols: Symbols<'a>,
}

impl<'a> Reader<'a> {
    /// Real files use symbols that they do not declare, so declarations are not checked.
    fn symbols(&mut self) -> Parsed<()> {
        self.tokens.expect("Ops")?;
        while let Some(word) = self.name_before("Automaton")? {
            let name = declaration(word);
            let name =
                name.ok_or_else(|| Fault::expected("`symbol:arity` or `Automaton`", word))?;
            NAMED_SYMBOLS.check(self.tokens.declared.insert_full(name.into()).0).at(word)?;
        }
        self.tokens.expect("Automaton")?;
        while self.name_before("States")?.is_some() {}
        Ok(())
    }

    fn states(&mut self) -> Parsed<()> {
        self.tokens.expect("States")?;
        while let Some(word) = self.name_before("Final")? {
            self.draft.states.id(without_arity(word))?;
        }
        self.tokens.expect("Final")?;
        self.tokens.expect("States")?;
        while let Some(word) = self.name_before("Transitions")? {
            self.draft.accepting.push(self.draft.states.id(without_arity(word))?);
        }
        self.tokens.expect("Transitions")
    }

    fn name_before(&mut self, keyword: &str) -> Parsed<Option<&'a str>> {
        self.tokens.take_if(|token| is_name(token) && token != keyword)
    }

    fn transition(&mut self) -> Parsed<()> {
        let head = self.tokens.name("a transition such as `a(q0) -> q1`")?;
        let has_parentheses = self.tokens.skip("(")?;
        let source = if has_parentheses { self.child(head)? } else { None };
        self.tokens.expect("->")?;
        let target = without_arity(self.tokens.name("a target state")?);
        let is_state = || self.draft.states.contains(head) && !self.tokens.declared.contains(head);
        match source {
            Some(source) => self.draft.add_edge(source, self.symbols.label(head)?, target),
            None if !has_parentheses && is_state() => {
                self.draft.add_edge(head, self.symbols.label(EPSILON)?, target)
            }
            None => self.draft.states.id(target).map(|state| self.draft.initial.push(state)),
        }
    }

    /// What stands between the parentheses after `symbol`.
    fn child(&mut self, symbol: &str) -> Parsed<Option<&'a str>> {
        let child = self.tokens.take_if(is_name)?;
        if self.tokens.skip(",")? {
            let cause = format!("expected one state after {}, found several", excerpt(symbol));
            return Err(Fault::at(
                symbol,
                format_args!("tree automata are not supported: {cause}"),
            ));
        }
        self.tokens.expect(")")?;
        Ok(child.map(without_arity))
    }
}

fn without_arity(state: &str) -> &str {
    state.strip_suffix(":0").unwrap_or(state)
}
