//! Invocation symbols, the signatures made of them, and the register values that they get.

use crate::automata::Value;

/// The id of one invocation.
pub(super) type Symbol = u32;

/// A set of symbols. The default is the empty one, of states outside procedures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct SignatureId(u32);

/// Which symbols may get the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Merge {
    /// The paper's: those in different classes of the closure of "meet in a state". Values start at 1.
    ByClasses,
    /// Those that never meet in a state.
    ByColours,
}

/// Keeps a valid value for every symbol at all times, so the cap on symbols always holds.
pub(super) struct Signatures {
    merge: Merge,
    values_allowed: std::ops::Range<Value>,
    /// Each ascends.
    sets: Vec<Vec<Symbol>>,
    values: Vec<Value>,
    /// For each symbol, the others whose value must differ.
    rivals: Vec<Vec<Symbol>>,
}

impl Signatures {
    pub(super) fn new(merge: Merge, width: usize) -> Self {
        let values_allowed = Value::from(merge == Merge::ByClasses)..width as Value;
        Self {
            merge,
            values_allowed,
            sets: vec![Vec::new()],
            values: Vec::new(),
            rivals: Vec::new(),
        }
    }

    /// How many invocations a state with this signature stands for.
    pub(super) fn width(&self, signature: SignatureId) -> usize {
        self.set(signature).len().max(1)
    }

    pub(super) fn is_full(&self, signature: SignatureId) -> bool {
        self.width(signature) >= self.values_allowed.len()
    }

    pub(super) fn value(&self, symbol: Symbol) -> Value {
        self.values[symbol as usize]
    }

    /// Whether two signatures are disjoint (SG4) and narrow enough together.
    pub(super) fn may_join(&self, [left, right]: [SignatureId; 2]) -> bool {
        self.width(left) + self.width(right) <= self.values_allowed.len()
            && self.set(left).iter().all(|symbol| self.set(right).binary_search(symbol).is_err())
    }

    /// Changes values so that the two signatures can be joined, if the allowed ones suffice.
    pub(super) fn make_room(&mut self, pair: [SignatureId; 2]) -> bool {
        let [left, right] = pair.map(|signature| self.affected(signature));
        if self.merge == Merge::ByClasses {
            if !left.is_empty() && left == right {
                return true;
            }
            if left.len().max(1) + right.len().max(1) > self.values_allowed.len() {
                return false;
            }
            // Two classes are unconstrained by the rest, so they are simply numbered afresh.
            for (&symbol, value) in left.iter().chain(&right).zip(self.values_allowed.clone()) {
                self.values[symbol as usize] = value;
            }
            return true;
        }
        let both = [left.as_slice(), &right].concat();
        left.iter().all(|&a| {
            let Some(&b) = right.iter().find(|&&b| self.value(a) == self.value(b)) else {
                return true;
            };
            [a, b].into_iter().any(|symbol| {
                let free = self.free_value(both.iter().chain(&self.rivals[symbol as usize]));
                free.inspect(|&value| self.values[symbol as usize] = value).is_some()
            })
        })
    }

    /// The union, after [`make_room`](Self::make_room), and the fresh symbol of each empty side.
    pub(super) fn join(&mut self, pair: [SignatureId; 2]) -> (SignatureId, [Option<Symbol>; 2]) {
        let mut meeting = pair.map(|signature| self.affected(signature)).concat();
        let mut union = pair.map(|signature| self.set(signature)).concat();
        let fresh = pair.map(|signature| {
            (signature == SignatureId::default()).then(|| {
                let symbol = self.values.len() as Symbol;
                self.values.push(self.free_value(meeting.iter()).expect("room was made"));
                self.rivals.push(Vec::new());
                meeting.push(symbol);
                union.push(symbol);
                symbol
            })
        });
        for &symbol in &meeting {
            let rivals = &mut self.rivals[symbol as usize];
            rivals.extend(meeting.iter().filter(|&&other| other != symbol));
            rivals.sort_unstable();
            rivals.dedup();
        }
        union.sort_unstable();
        self.sets.push(union);
        (SignatureId(self.sets.len() as u32 - 1), fresh)
    }

    fn set(&self, signature: SignatureId) -> &[Symbol] {
        &self.sets[signature.0 as usize]
    }

    /// The symbols that gain rivals when `signature` is joined to another, in ascending order.
    fn affected(&self, signature: SignatureId) -> Vec<Symbol> {
        match (self.merge, self.set(signature)) {
            (Merge::ByClasses, &[first, ..]) => {
                let mut class = [self.rivals[first as usize].as_slice(), &[first]].concat();
                class.sort_unstable();
                class
            }
            (_, set) => set.to_vec(),
        }
    }

    fn free_value<'a>(&self, rivals: impl Iterator<Item = &'a Symbol>) -> Option<Value> {
        let mut taken = [false; 256];
        rivals.for_each(|&rival| taken[usize::from(self.value(rival))] = true);
        self.values_allowed.clone().find(|&value| !taken[usize::from(value)])
    }
}
