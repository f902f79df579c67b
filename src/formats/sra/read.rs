//! Reads `.sra`.

use super::labels::Declared;
use super::notes::Notes;
use super::{END, HEADER, VERSION};
use crate::automata::{Config, LabelId, Operation, RuleId, RulesReport, Sra, SraEdge, Tag, Value};
use crate::base::IndexSet;
use crate::base::limits::{EDGES, Limit};
use crate::formats::limits::{LISTED_STATES, NAMED_SYMBOLS, RULES, VARIABLES};
use crate::formats::parts::{Names, States, into_strings};
use crate::formats::text::{
    Comments, Fault, Lines, Locate, Parsed, decimal, newer_version, statements, unquoted,
};

pub(crate) fn read(text: &str) -> Parsed<(Sra, RulesReport)> {
    let mut lines = Lines::new(text, Comments::OutsideLabels(4));
    let mut words = Vec::new();
    lines.read(&mut words)?;
    match words[..] {
        [header] if header.eq_ignore_ascii_case(HEADER) => {}
        [] => return Err(Fault::new("expected `@SRA`, found only comments")),
        [first, ..] => return Err(Fault::expected("`@SRA` on a line of its own", first)),
    }
    let mut reader = Reader { states: States::new(text), version: 1, ..Reader::default() };
    let read = reader.lines(lines);
    // A cut mostly falls within a line, and that line's fault would hide the cause.
    let is_end = |line: &str| line.get(..END.len()).is_some_and(|it| it.eq_ignore_ascii_case(END));
    let has_end = || reader.has_ended || read.is_err() && statements(text).any(is_end);
    if reader.version > 1 && !has_end() {
        let cause = format_args!("the file is cut short: expected `{END}` as its last line");
        return Err(Fault::at(&text[text.len()..], cause));
    }
    read.and_then(|()| reader.finish())
}

/// The states and labels of `sra` have provisional ids until the end.
#[derive(Default)]
struct Reader<'a> {
    sra: Sra,
    states: States<'a>,
    rules: Names<'a>,
    label_words: IndexSet<&'a str>,
    declared: Declared<'a>,
    notes: Notes,
    version: u32,
    has_initial: bool,
    has_ended: bool,
}

impl<'a> Reader<'a> {
    fn lines(&mut self, mut lines: Lines<'a>) -> Parsed<()> {
        let mut words = Vec::new();
        while lines.read(&mut words)? {
            match words[0].as_bytes()[0] {
                b'@' => return Err(Fault::expected("one automaton in a file", words[0])),
                _ if self.has_ended => {
                    return Err(Fault::expected("nothing after `%End`", words[0]));
                }
                b'%' => self.key(words[0], &words[1..])?,
                _ => self.transition(&words)?,
            }
        }
        Ok(())
    }

    fn key(&mut self, key: &'a str, values: &[&'a str]) -> Parsed<()> {
        match &*key.to_ascii_lowercase() {
            "%version" => version(key, values).map(|version| self.version = version),
            "%alphabet" => declare(&mut self.declared.names, values, NAMED_SYMBOLS),
            "%alphabet-utf" => {
                self.declared.is_unicode = true;
                Ok(())
            }
            "%variables" => declare(&mut self.declared.variables, values, VARIABLES),
            "%states" => values.iter().try_for_each(|word| self.states.id(word).map(drop)),
            "%initial" => self.initial(values),
            "%final" => self.tag(Tag::Final, values),
            "%match" => self.rule(Tag::Match, key, values),
            "%matchatend" => self.rule(Tag::MatchAtEnd, key, values),
            // Version 1 gave no meaning to other keys.
            _ if self.version == 1 => Ok(()),
            "%end" => {
                self.has_ended = true;
                Ok(())
            }
            _ => self.notes.add(key, values),
        }
    }

    fn initial(&mut self, words: &[&'a str]) -> Parsed<()> {
        self.has_initial = true;
        for word in words {
            LISTED_STATES.check(self.sra.initial.len() + 1).at(word)?;
            self.sra.initial.push(configuration(word, &mut self.states)?);
        }
        Ok(())
    }

    fn rule(&mut self, tag: fn(RuleId) -> Tag, key: &str, values: &[&'a str]) -> Parsed<()> {
        let (id, configs) = values.split_first().ok_or_else(|| Fault::missing("a rule id", key))?;
        let (rule, _) = self.rules.insert_full(unquoted(id));
        RULES.check(rule + 1).at(id)?;
        self.tag(tag(RuleId::new(rule)), configs)
    }

    fn tag(&mut self, tag: Tag, words: &[&'a str]) -> Parsed<()> {
        for word in words {
            LISTED_STATES.check(self.sra.tags.len() + 1).at(word)?;
            self.sra.tags.push((configuration(word, &mut self.states)?, tag));
        }
        Ok(())
    }

    fn transition(&mut self, words: &[&'a str]) -> Parsed<()> {
        let &[source, label, test_and_set, target] = words else {
            return Err(Fault::misshapen("source label test/set target", words));
        };
        EDGES.check(self.sra.edges.len() + 1).at(source)?;
        let label = LabelId::new(self.label_words.insert_full(label).0);
        let (source, target) = (self.states.id(source)?, self.states.id(target)?);
        let operation = operation(test_and_set)?;
        self.sra.edges.push(SraEdge { source, operation, target, label });
        Ok(())
    }

    fn finish(self) -> Parsed<(Sra, RulesReport)> {
        if !self.has_initial {
            return Err(Fault::new("expected an `%Initial` line, found none"));
        }
        let (alphabet, sets) = self.declared.resolve(&Vec::from_iter(self.label_words))?;
        let ids = self.states.final_ids();
        let rules = into_strings(self.rules);
        let mut sra = Sra { alphabet, rules, state_count: ids.len(), ..self.sra };
        let labels: Vec<_> = sets.into_iter().map(|set| sra.labels.intern(&set)).collect();
        for edge in &mut sra.edges {
            (edge.source, edge.target) = (ids[edge.source.index()], ids[edge.target.index()]);
            edge.label = labels[edge.label.index()];
        }
        for config in sra.initial.iter_mut().chain(sra.tags.iter_mut().map(|(config, _)| config)) {
            config.state = ids[config.state.index()];
        }
        let report = match self.version {
            1 => RulesReport::unrecorded(sra.rules.len()),
            _ => self.notes.finish(sra.rules.len()),
        };
        Ok((sra.normalised(), report))
    }
}

fn version(key: &str, values: &[&str]) -> Parsed<u32> {
    let word = values.first().ok_or_else(|| Fault::missing("a version number", key))?;
    match decimal(word) {
        Some(version @ 1..=VERSION) => Ok(version),
        Some(version @ 1..) => Err(Fault::at(word, newer_version(version, VERSION))),
        _ => Err(Fault::expected("a version number", word)),
    }
}

fn declare<'a>(names: &mut Option<Names<'a>>, words: &[&'a str], limit: Limit) -> Parsed<()> {
    let names = names.get_or_insert_default();
    words.iter().try_for_each(|word| limit.check(names.insert_full(unquoted(word)).0 + 1).at(word))
}

fn configuration<'a>(word: &'a str, states: &mut States<'a>) -> Parsed<Config> {
    let (state, value) = match word.rsplit_once(':') {
        Some((state, digits)) if !word.ends_with('"') => (state, value(digits)?),
        _ => (word, 0),
    };
    Ok(Config { state: states.id(state)?, value })
}

fn operation(word: &str) -> Parsed<Operation> {
    match word.split_once('/') {
        Some(("*", "*")) => Ok(Operation::Keep),
        Some((test, set)) if test != "*" && set != "*" => {
            Ok(Operation::Switch { test: value(test)?, set: value(set)? })
        }
        _ => Err(Fault::expected("`*/*` or two register values such as `0/1`", word)),
    }
}

fn value(digits: &str) -> Parsed<Value> {
    digits.parse().map_err(|_| Fault::expected("a register value from 0 to 65535", digits))
}
