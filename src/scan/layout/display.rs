//! Prints a layout, with a line for each endpoint and for each path.

use std::fmt;

use super::{ClassId, Layout, Repetition};

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (state, endpoint) in self.endpoints.iter().enumerate() {
            write!(out, "state {state}")?;
            self.tags[state].iter().try_for_each(|tag| write!(out, ", {tag:?}"))?;
            match endpoint.repetition {
                Some(Repetition::Loop(class)) => write!(out, ", {}*", self.spell(class))?,
                Some(Repetition::Ladder { class, len, .. }) => {
                    write!(out, ", {}{{0,{len}}}", self.spell(class))?;
                }
                None => {}
            }
            for path in self.paths_of(endpoint) {
                write!(out, "\n  {} steps to state {}", path.len, path.target.0)?;
                for test in self.tests_of(path) {
                    write!(out, ", {}{{{}}} at {}", self.spell(test.class), test.len, test.offset)?;
                }
                if path.is_prefiltered && self.prefilter.is_some() {
                    write!(out, ", prefiltered")?;
                }
            }
            writeln!(out)?;
        }
        write!(out, "initial: {:?}", self.initial)
    }
}

impl Layout {
    fn spell(&self, class: ClassId) -> String {
        let spell_range = |&(low, high): &(u32, u32)| {
            let [first, last] = [low, high].map(|byte| (byte as u8).escape_ascii());
            if low == high { first.to_string() } else { format!("{first}-{last}") }
        };
        let symbols = self.class(class).symbols();
        format!("[{}]", symbols.ranges().iter().map(spell_range).collect::<String>())
    }
}
