//! Replaces what cannot be compiled by something that matches more.

use rustc_hash::FxHashMap;

use crate::automata::{ByteSet, SymbolSet};
use crate::rules::pcre::{Case, Condition, Encoding, Expr, GroupId, Repeat};

/// How much of a pattern is kept.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    assertions: bool,
    look_ahead: bool,
    /// A repeat with a higher count becomes "this many or more".
    count: u32,
}

impl Precision {
    /// From the closest to the coarsest.
    pub(super) const DESCENDING: [Self; 5] = [
        Self { assertions: true, look_ahead: true, count: u32::MAX },
        Self { assertions: true, look_ahead: false, count: u32::MAX },
        Self { assertions: true, look_ahead: false, count: 64 },
        Self { assertions: true, look_ahead: false, count: 8 },
        Self { assertions: true, look_ahead: false, count: 1 },
    ];
}

/// How many nodes [`start_only`] keeps, from the most to the fewest. A Unicode class can take
/// hundreds of states, so the first number may still be too many.
pub(super) const KEPT_NODES: [usize; 2] = [1000, 100];

pub(super) fn widen(pattern: &Expr, precision: Precision, encoding: Encoding) -> Expr {
    let mut groups = FxHashMap::<_, (SymbolSet, bool)>::default();
    pattern.walk(&mut |node| {
        if let Expr::Capture(group, body) = node {
            let known = groups.entry(*group).or_default();
            *known =
                (known.0.union(&characters_of(body, encoding)), known.1 || body.may_be_empty());
        }
    });
    Widener { precision, encoding, groups, values: Default::default() }.widen(pattern)
}

/// A superset in which every anchor, word boundary and look-around holds. It is found in a payload
/// wherever the pattern is found in any part of that payload.
pub(in crate::rules) fn without_assertions(pattern: &Expr, encoding: Encoding) -> Expr {
    widen(pattern, Precision { assertions: false, look_ahead: false, count: u32::MAX }, encoding)
}

/// The coarsest superset, cut off after its first bytes. Wherever `abc(de|fg)h` matches, so does
/// `abc(d|f)`. This is for patterns that are too long even without their counts and look-aheads.
pub(super) fn start_only(pattern: &Expr, most: usize, encoding: Encoding) -> Expr {
    let [.., coarsest] = Precision::DESCENDING;
    prefix(widen(pattern, coarsest, encoding), most)
}

/// A pattern of about `most` nodes that matches a prefix of everything that `node` matches.
fn prefix(node: Expr, mut most: usize) -> Expr {
    match node {
        _ if node.size() <= most => node,
        Expr::Sequence(items) => {
            let mut kept = Vec::new();
            for item in items {
                let Some(left) = most.checked_sub(item.size()) else {
                    kept.push(prefix(item, most));
                    break;
                };
                most = left;
                kept.push(item);
            }
            Expr::sequence(kept)
        }
        Expr::Choice(branches) if !branches.is_empty() && branches.len() <= most => {
            let share = most / branches.len();
            Expr::Choice(branches.into_iter().map(|branch| prefix(branch, share)).collect())
        }
        Expr::Repeat(Repeat { min: 1.., .. }, body) => prefix(*body, most),
        _ => Expr::EMPTY,
    }
}

struct Widener {
    precision: Precision,
    encoding: Encoding,
    /// The characters that each group can hold, and whether it can be empty.
    groups: FxHashMap<GroupId, (SymbolSet, bool)>,
    /// What stands for the references to a group, so that they all share one class.
    values: FxHashMap<(GroupId, Case), Expr>,
}

impl Widener {
    fn widen(&mut self, node: &Expr) -> Expr {
        let parts = |this: &mut Self| node.parts().iter().map(|part| this.widen(part)).collect();
        match node {
            Expr::Byte(_) | Expr::Char(_) => node.clone(),
            Expr::Sequence(_) | Expr::Atomic(_) | Expr::Capture(..) => Expr::sequence(parts(self)),
            Expr::If(condition, branches) if self.keeps(condition) => {
                condition.clone().then(self.widen(&branches[0]), self.widen(&branches[1]))
            }
            Expr::Choice(_) | Expr::If(..) => Expr::Choice(parts(self)),
            Expr::Repeat(Repeat { min, max, .. }, body) => {
                let most = self.precision.count;
                Repeat::greedy(most.min(*min), max.filter(|&max| max <= most)).of(self.widen(body))
            }
            Expr::BackReference { group, case } => self.any_value(*group, *case),
            Expr::Call(group) => self.any_value(*group, Case::Sensitive),
        }
    }

    fn keeps(&self, condition: &Condition) -> bool {
        let is_hard = |node: &Expr| match node {
            Expr::If(Condition::Captured(_) | Condition::Inexact(_), _) => true,
            _ => matches!(node, Expr::Atomic(_) | Expr::BackReference { .. } | Expr::Call(_)),
        };
        match condition {
            _ if !self.precision.assertions => false,
            Condition::Start | Condition::End | Condition::After(_) | Condition::AfterChar(_) => {
                true
            }
            Condition::Ahead(body) => self.precision.look_ahead && !body.contains(is_hard),
            Condition::Captured(_) | Condition::Inexact(_) => false,
        }
    }

    fn any_value(&mut self, group: GroupId, case: Case) -> Expr {
        let value = self.values.entry((group, case)).or_insert_with(|| {
            let (set, empty) =
                self.groups.get(&group).cloned().unwrap_or((self.encoding.all(), true));
            Repeat::greedy(u32::from(!empty), None)
                .of(Expr::one_of(&case.close(&set), self.encoding))
        });
        value.clone()
    }
}

/// The characters that a match of `node` can hold.
fn characters_of(node: &Expr, encoding: Encoding) -> SymbolSet {
    let (mut bytes, mut sets, mut pending) = (ByteSet::NONE, Vec::new(), vec![node]);
    while let Some(node) = pending.pop() {
        match node {
            Expr::Byte(set) => bytes = bytes | *set,
            Expr::Char(set) => sets.push(&**set),
            Expr::BackReference { .. } | Expr::Call(_) => return encoding.all(),
            _ => pending.extend(node.parts()),
        }
    }
    SymbolSet::union_of(sets).union(&bytes.symbols())
}
