//! One numbering for the symbols of two automata, so that equal names get equal numbers.

use rustc_hash::FxHashMap;

use crate::automata::{Alphabet, Labels, SymbolSet};
use crate::base::Error;

/// Reordering the variables of a bit vector can break one range into very many. This bounds them.
const MAX_RANGES: usize = 1 << 24;

/// The labels of two automata over a common numbering.
pub(super) struct Symbols {
    /// The sets of each side, by its own label ids.
    pub(super) sets: [Vec<SymbolSet>; 2],
    alphabet: Alphabet,
    /// The numbers that stand in for names which are not numbers themselves.
    stand_ins: FxHashMap<u32, String>,
}

impl Symbols {
    pub(super) fn align(sides: [(&Alphabet, &Labels); 2]) -> Result<Self, Error> {
        let mut symbols = Self {
            sets: sides.map(|(_, labels)| labels.sets().to_vec()),
            alphabet: Alphabet::Numeric,
            stand_ins: FxHashMap::default(),
        };
        match sides.map(|(alphabet, _)| alphabet) {
            [first, second] if first == second => symbols.alphabet = first.clone(),
            [Alphabet::Bits(first), Alphabet::Bits(second)] => {
                symbols.join_bits([first, second])?
            }
            alphabets => symbols.number_names(alphabets)?,
        }
        Ok(symbols)
    }

    pub(super) fn name(&self, symbol: u32) -> String {
        self.stand_ins.get(&symbol).cloned().unwrap_or_else(|| self.alphabet.name(symbol).into())
    }

    /// The symbols that an input can hold: those in use, and all bytes or all bit vectors.
    pub(super) fn universe(&self) -> SymbolSet {
        let count: u64 = match &self.alphabet {
            Alphabet::Numeric => 256,
            Alphabet::Unicode => Alphabet::CODE_POINTS,
            Alphabet::Bits(variables) => 1 << variables.len().min(32),
            Alphabet::Named(names) => names.len() as u64,
        };
        let used = self.sets.iter().flatten().flat_map(SymbolSet::ranges).copied();
        SymbolSet::from_ranges(used.chain(count.checked_sub(1).map(|last| (0, last as u32))))
    }

    /// A variable that only one side has is free on the other.
    fn join_bits(&mut self, variables: [&[String]; 2]) -> Result<(), Error> {
        let mut all = variables[0].to_vec();
        all.extend(variables[1].iter().filter(|name| !variables[0].contains(name)).cloned());
        if all.len() > 32 {
            return Err(incomparable("together they have more than 32 variables"));
        }
        let mut room = MAX_RANGES;
        for (sets, own) in self.sets.iter_mut().zip(variables) {
            let position = |name| all.iter().position(|other| other == name);
            let positions: Vec<usize> = own.iter().filter_map(position).collect();
            for set in sets {
                *set = moved_bits(set, &positions, all.len(), &mut room)
                    .ok_or_else(|| incomparable("their variables differ too much in order"))?;
            }
        }
        self.alphabet = Alphabet::Bits(all);
        Ok(())
    }

    /// A name that is a decimal number gets that number, and any other one that nothing uses.
    fn number_names(&mut self, alphabets: [&Alphabet; 2]) -> Result<(), Error> {
        let decimal = |name: &str| name.parse().ok().filter(|n: &u32| n.to_string() == name);
        let mut taken = Vec::new();
        for (sets, alphabet) in self.sets.iter().zip(alphabets) {
            match alphabet {
                Alphabet::Named(names) => {
                    taken.extend(names.iter().filter_map(|name| decimal(name)).map(|n| (n, n)));
                }
                _ => taken.extend(sets.iter().flat_map(SymbolSet::ranges)),
            }
        }
        let unused =
            SymbolSet::from_ranges([(256, u32::MAX)]).difference(&SymbolSet::from_ranges(taken));
        let mut unused = unused.symbols();
        let mut given: FxHashMap<&str, u32> = FxHashMap::default();
        for (sets, alphabet) in self.sets.iter_mut().zip(alphabets) {
            let Alphabet::Named(names) = alphabet else { continue };
            let mut numbers = Vec::with_capacity(names.len());
            for name in names {
                let known = decimal(name).or_else(|| given.get(name.as_str()).copied());
                let number = known.or_else(|| unused.next());
                let number = number.ok_or_else(|| incomparable("they have over 2^32 symbols"))?;
                if known.is_none() {
                    given.insert(name, number);
                    self.stand_ins.insert(number, name.clone());
                }
                numbers.push(number);
            }
            for set in sets {
                *set = set.symbols().map(|symbol| numbers[symbol as usize]).collect();
            }
        }
        Ok(())
    }
}

fn incomparable(cause: &str) -> Error {
    Error::Unsupported(format!("the alphabets cannot be compared: {cause}"))
}

/// The vectors of `width` bits whose bits at `positions` spell a member of `set`.
fn moved_bits(
    set: &SymbolSet,
    positions: &[usize],
    width: usize,
    room: &mut usize,
) -> Option<SymbolSet> {
    let spread = |bits: u64| -> u64 {
        positions.iter().enumerate().map(|(from, to)| (bits >> from & 1) << to).sum()
    };
    let mut ranges = Vec::new();
    for &(low, high) in set.ranges() {
        let (mut low, end) = (u64::from(low), u64::from(high) + 1);
        while low < end {
            // In an aligned range whose size is a power of two, the low bits are free and the
            // others fixed.
            let size = 1u64 << low.trailing_zeros().min((end - low).ilog2());
            let free = ((1 << width) - 1) & !spread(!(size - 1));
            let low_bits = (1u64 << free.trailing_ones()) - 1;
            let scattered = free & !low_bits;
            *room = room.checked_sub(1 << scattered.count_ones())?;
            let (fixed, mut choice) = (spread(low), scattered);
            loop {
                ranges.push(((fixed | choice) as u32, (fixed | choice | low_bits) as u32));
                let Some(lower) = choice.checked_sub(1) else { break };
                choice = lower & scattered;
            }
            low += size;
        }
    }
    Some(SymbolSet::from_ranges(ranges))
}
