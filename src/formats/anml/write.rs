//! Writes an NFA over bytes as ANML.

use super::elements::Elements;
use super::network::Start;
use super::symbols;
use crate::automata::{Alphabet, Nfa, RulesReport, Tag};
use crate::base::{Error, sorted_set};
use crate::formats::parts::used_symbols;
use crate::formats::text::{Output, excerpt};

/// The report code of a plain automaton's final states, as `scan` calls them.
const ACCEPT: &str = "accept";

/// How many elements [`write`] gives.
pub(crate) fn element_count(nfa: &Nfa) -> Result<usize, Error> {
    Ok(elements(nfa)?.list.len())
}

fn elements(nfa: &Nfa) -> Result<Elements, Error> {
    let refusal = |found| Error::Unsupported(format!("ANML is over bytes, but {found}"));
    match (nfa.alphabet(), used_symbols(nfa.labels()).ranges().last()) {
        (Alphabet::Named(_), _) => Err(refusal("these symbols are names".into())),
        (Alphabet::Unicode, _) => Err(refusal(
            "these symbols are Unicode characters; if Latin-1 bytes are meant, give them as \
             numbers under %Alphabet-numbers"
                .into(),
        )),
        (_, Some(&(_, last @ 256..))) => Err(refusal(format!("there is a symbol {last}"))),
        _ => Ok(Elements::of(nfa)?),
    }
}

pub(crate) fn write(nfa: &Nfa, rules: &RulesReport, out: &mut Output) -> Result<(), Error> {
    let Elements { list, activated } = elements(nfa)?;
    let codes = nfa.rules().iter().map(|id| report_code(id)).collect::<Result<Vec<_>, _>>()?;
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<anml version=\"1.0\">")?;
    writeln!(out, "<automata-network id=\"procfold\">")?;
    describe(rules, out)?;
    for (number, element) in list.iter().enumerate() {
        let set = symbols::spell(&element.symbols);
        write!(out, "  <state-transition-element id=\"e{number}\" symbol-set=\"{set}\"")?;
        match element.start {
            Start::Never => {}
            Start::FirstByte => write!(out, " start=\"start-of-data\"")?,
            Start::EveryByte => write!(out, " start=\"all-input\"")?,
        }
        if matches!(element.report, Some(Tag::Final | Tag::MatchAtEnd(_))) {
            write!(out, " high-only-on-eod=\"true\"")?;
        }
        writeln!(out, ">")?;
        for target in element.activates_as.iter().flat_map(|state| &activated[state.index()]) {
            writeln!(out, "    <activate-on-match element=\"e{target}\"/>")?;
        }
        if let Some(tag) = element.report {
            let code = tag.rule().map_or(ACCEPT, |rule| &codes[rule.index()]);
            writeln!(out, "    <report-on-match reportcode=\"{code}\"/>")?;
        }
        writeln!(out, "  </state-transition-element>")?;
    }
    Ok(writeln!(out, "</automata-network>\n</anml>")?)
}

/// Tells a person who has only this file what it lacks.
fn describe(rules: &RulesReport, out: &mut Output) -> Result<(), Error> {
    if !rules.is_exact() || rules.filter {
        writeln!(out, "  <description>")?;
        rules.filter_statement().iter().try_for_each(|sentence| writeln!(out, "    {sentence}"))?;
        for (note, fate) in rules.notes().filter(|(_, fate)| fate.is_some()) {
            let remark: String = note.remark(fate).chars().filter(|&c| is_xml(c)).collect();
            writeln!(out, "    {}", quick_xml::escape::escape(&remark))?;
        }
        writeln!(out, "  </description>")?;
    }
    Ok(())
}

fn is_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Tabs and line ends need references, or a parser makes spaces of them.
fn report_code(id: &str) -> Result<String, Error> {
    if id.is_empty() || !id.chars().all(is_xml) {
        let id = excerpt(id);
        return Err(Error::Unsupported(format!("XML cannot hold {id} as a report code")));
    }
    let spell = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    Ok(quick_xml::escape::escape(id).chars().map(spell).collect())
}

/// The rules that match the empty input. An element reports only after it has read a byte.
pub(crate) fn empty_matches(nfa: &Nfa) -> Vec<&str> {
    let tags = nfa.initial().iter().flat_map(|&state| nfa.tags(state));
    let id = |tag: &Tag| tag.rule().map_or(ACCEPT, |rule| &nfa.rules()[rule.index()]);
    sorted_set(tags.map(id))
}
