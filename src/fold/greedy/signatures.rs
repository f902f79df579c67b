//! The paper's signatures, and the register values that their invocations get. The *signature* of a
//! group is the set of the invocations that pass through it.

use crate::automata::Value;

/// The id of one invocation.
pub(super) type Invocation = u32;

/// A set of invocations. The default is the empty one, of states outside procedures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct SignatureId(u32);

/// Which invocations may get the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Merge {
    /// The paper's rule: those that the transitive closure of "meet in a group" does not relate.
    /// Values start at 1.
    ByClasses,
    /// Those that never meet in a group.
    ByColours,
}

/// Every invocation has a valid value at all times, so the limit on register symbols always holds.
pub(super) struct Signatures {
    merge: Merge,
    values_allowed: std::ops::Range<Value>,
    /// Each ascends.
    sets: Vec<Vec<Invocation>>,
    values: Vec<Value>,
    /// For each invocation, the others whose value must differ.
    rivals: Vec<Vec<Invocation>>,
}

impl Signatures {
    pub(super) fn new(merge: Merge, width: usize) -> Self {
        let values_allowed = Value::from(merge == Merge::ByClasses)..width as Value;
        let (values, rivals) = Default::default();
        Self { merge, values_allowed, sets: vec![Vec::new()], values, rivals }
    }

    /// How many invocations a state with this signature stands for.
    pub(super) fn width(&self, signature: SignatureId) -> usize {
        self.set(signature).len().max(1)
    }

    pub(super) fn is_full(&self, signature: SignatureId) -> bool {
        self.width(signature) >= self.values_allowed.len()
    }

    pub(super) fn value(&self, invocation: Invocation) -> Value {
        self.values[invocation as usize]
    }

    /// Whether two signatures are disjoint (SG4) and narrow enough together.
    pub(super) fn may_join(&self, [left, right]: [SignatureId; 2]) -> bool {
        let is_in_right = |invocation| self.set(right).binary_search(invocation).is_ok();
        self.width(left) + self.width(right) <= self.values_allowed.len()
            && !self.set(left).iter().any(is_in_right)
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
            for (&invocation, value) in left.iter().chain(&right).zip(self.values_allowed.clone()) {
                self.values[invocation as usize] = value;
            }
            return true;
        }
        let both = [left.as_slice(), &right].concat();
        left.iter().all(|&a| {
            let Some(&b) = right.iter().find(|&&b| self.value(a) == self.value(b)) else {
                return true;
            };
            [a, b].into_iter().any(|invocation| {
                let free = self.free_value(both.iter().chain(&self.rivals[invocation as usize]));
                free.inspect(|&value| self.values[invocation as usize] = value).is_some()
            })
        })
    }

    /// The union, after [`make_room`](Self::make_room), and the fresh invocation of each empty side.
    pub(super) fn join(
        &mut self,
        pair: [SignatureId; 2],
    ) -> (SignatureId, [Option<Invocation>; 2]) {
        let mut meeting = pair.map(|signature| self.affected(signature)).concat();
        let mut union = pair.map(|signature| self.set(signature)).concat();
        let fresh = pair.map(|signature| {
            (signature == SignatureId::default()).then(|| {
                let invocation = self.values.len() as Invocation;
                self.values.push(self.free_value(meeting.iter()).expect("room was made"));
                self.rivals.push(Vec::new());
                meeting.push(invocation);
                union.push(invocation);
                invocation
            })
        });
        for &invocation in &meeting {
            let rivals = &mut self.rivals[invocation as usize];
            rivals.extend(meeting.iter().filter(|&&other| other != invocation));
            rivals.sort_unstable();
            rivals.dedup();
        }
        union.sort_unstable();
        self.sets.push(union);
        (SignatureId(self.sets.len() as u32 - 1), fresh)
    }

    fn set(&self, signature: SignatureId) -> &[Invocation] {
        &self.sets[signature.0 as usize]
    }

    /// The invocations that gain rivals when `signature` is joined to another, in ascending order.
    fn affected(&self, signature: SignatureId) -> Vec<Invocation> {
        match (self.merge, self.set(signature)) {
            (Merge::ByClasses, &[first, ..]) => {
                let mut class = [self.rivals[first as usize].as_slice(), &[first]].concat();
                class.sort_unstable();
                class
            }
            (_, set) => set.to_vec(),
        }
    }

    fn free_value<'a>(&self, rivals: impl Iterator<Item = &'a Invocation>) -> Option<Value> {
        let mut taken = [false; 256];
        rivals.for_each(|&rival| taken[usize::from(self.value(rival))] = true);
        self.values_allowed.clone().find(|&value| !taken[usize::from(value)])
    }
}
