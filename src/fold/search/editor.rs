//! Applies moves to a folding at their exact cost, and takes them back.

use super::adjacency::{Adjacency, HalfEdge, State};
use super::editable::{ALONE, Config, EditableFolding, Group};
use crate::automata::{StateId, Value};
use crate::cost::Sharing;
use crate::fold::Folding;
use crate::fold::overlaps::Overlaps;

/// One part of a move. A step names a group by one of its states, since the groups that a move
/// starts have no numbers yet.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The state leaves its group.
    Leave(State),
    /// The state starts a group with this value.
    NewGroup(State, Value),
    /// The state joins the group of `host` and evicts whoever holds the value.
    Join { state: State, host: State, value: Value },
}

pub(super) struct Editor<'a> {
    pub(super) adjacency: &'a Adjacency,
    pub(super) folding: EditableFolding,
    pub(super) overlaps: Overlaps,
    /// Edges looked at so far: the measure of work.
    pub(super) work: u64,
    /// States moved since the last commit, each with the config that it left.
    moved: Vec<(State, Config)>,
    /// Groups whose saving may have changed, each with the saving that it had.
    touched: Vec<(Group, i64)>,
    is_touched: Vec<bool>,
    /// States that have lost a shared edge.
    loosened: Vec<State>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(adjacency: &'a Adjacency, overlaps: Overlaps, width: usize) -> Self {
        Self {
            adjacency,
            folding: EditableFolding::new(adjacency, width),
            overlaps,
            work: 0,
            moved: Vec::new(),
            touched: Vec::new(),
            // Each state can be in a group of its own, and one group is spare.
            is_touched: vec![false; adjacency.state_count() + 2],
            loosened: Vec::new(),
        }
    }

    /// Groups the states, which are all alone, as in `folding`.
    pub(super) fn load(&mut self, folding: &Folding) {
        let mut steps = Vec::new();
        for group in folding.members().iter().filter(|group| group.len() > 1) {
            let (value, StateId(host)) = group[0];
            steps.push(Step::NewGroup(host, value));
            let join = |&(value, StateId(state))| Step::Join { state, host, value };
            steps.extend(group[1..].iter().map(join));
        }
        self.attempt(&steps, 0);
    }

    /// Makes the move if it gains at least `least`, and gives the gain.
    pub(super) fn attempt(&mut self, steps: &[Step], least: i64) -> Option<i64> {
        let before = self.folding.total;
        if steps.iter().all(|&step| self.apply(step)) {
            self.recount();
            let gain = self.folding.total - before;
            if gain >= least {
                self.commit();
                return Some(gain);
            }
        }
        self.undo();
        None
    }

    /// Gives `false` if the step's host is in no group.
    fn apply(&mut self, step: Step) -> bool {
        match step {
            Step::Leave(state) => self.unassign(state),
            Step::NewGroup(state, value) => {
                self.unassign(state);
                let group = self.folding.spare_group();
                self.assign(state, Config { group, value });
            }
            Step::Join { state, host, value } => {
                let group = self.folding.config(host).group;
                if group == ALONE {
                    return false;
                }
                self.unassign(state);
                let evicted = self.folding.holder(group, value);
                evicted.into_iter().for_each(|evicted| self.unassign(evicted));
                // If that emptied the group, it is the spare one now.
                self.assign(state, Config { group, value });
            }
        }
        true
    }

    fn assign(&mut self, state: State, config: Config) {
        self.folding.insert(state, config);
        self.moved.push((state, Config::default()));
        self.touch_around(state, config);
    }

    fn unassign(&mut self, state: State) {
        let config = self.folding.config(state);
        if config.group != ALONE {
            self.folding.remove(state);
            self.moved.push((state, config));
            self.touch_around(state, config);
        }
    }

    /// Marks the groups whose saving depends on which state has `config`: its own group, and those
    /// of the state's predecessors that have the same value.
    fn touch_around(&mut self, state: State, config: Config) {
        self.touch(config.group);
        let incoming = self.adjacency.incoming(state);
        self.work += 4 + incoming.len() as u64;
        for edge in incoming {
            let before = self.folding.config(edge.state);
            if before.value == config.value && before.group != ALONE {
                self.touch(before.group);
            }
        }
    }

    #[inline]
    fn touch(&mut self, group: Group) {
        if !std::mem::replace(&mut self.is_touched[group as usize], true) {
            self.touched.push((group, self.folding.savings[group as usize]));
        }
    }

    fn recount(&mut self) {
        for at in 0..self.touched.len() {
            let group = self.touched[at].0;
            let mut saving = 0;
            self.for_each_shared(group, |_, _, _, saved| saving += saved);
            self.folding.set_saving(group, saving);
        }
    }

    /// Calls `visit` with the target, the weight and the saving of each `*/*` edge out of `group`.
    #[inline]
    fn for_each_shared(&mut self, group: Group, mut visit: impl FnMut(&mut Self, Group, i64, i64)) {
        let adjacency = self.adjacency;
        let members = self.folding.members(group);
        let &[first, second, ..] = members else { return };
        // Every member must have a shared edge, so those of any one member are enough to try.
        let degree = |state| adjacency.outgoing(state).len();
        let lead = if degree(first) <= degree(second) { first } else { second };
        let (size, value) = (members.len(), self.folding.config(lead).value);
        self.work += 2 + adjacency.outgoing(lead).len() as u64;
        for &edge in adjacency.outgoing(lead) {
            let target = self.folding.config(edge.state);
            if target.value == value
                && self.folding.size(target.group) >= size
                && let Some((weight, saving)) = self.sharing(group, lead, edge, target.group)
            {
                visit(self, target.group, weight, saving);
            }
        }
    }

    /// The weight and the saving of the `*/*` edge that would stand for `edge` out of `lead`.
    #[inline]
    fn sharing(
        &mut self,
        group: Group,
        lead: State,
        edge: HalfEdge,
        target: Group,
    ) -> Option<(i64, i64)> {
        let folding = &self.folding;
        let (mut common, mut replaced) = (edge.label, 1);
        for &member in folding.members(group).iter().filter(|&&member| member != lead) {
            self.work += 2;
            let follower = folding.holder(target, folding.config(member).value)?;
            let label = self.adjacency.between(member, follower)?.label;
            if label != common {
                let narrowed = self.overlaps.meet(common, label);
                if narrowed == self.overlaps.empty() {
                    return None;
                }
                if narrowed != common {
                    (common, replaced) = (narrowed, 0);
                }
            }
            replaced += i64::from(label == common);
        }
        let weight = self.overlaps.weight(common);
        let members = folding.size(group) as i64;
        let saving = self.overlaps.cost.saving(Sharing { weight, members, replaced });
        (saving > 0).then_some((weight, saving))
    }

    fn undo(&mut self) {
        for (state, config) in self.moved.drain(..).rev() {
            match config.group {
                ALONE => self.folding.remove(state),
                _ => self.folding.insert(state, config),
            }
        }
        for (group, saving) in self.touched.drain(..) {
            self.is_touched[group as usize] = false;
            self.folding.set_saving(group, saving);
        }
    }

    /// Brings the shared edges up to date, and frees the states that no longer lie on one.
    fn commit(&mut self) {
        while !self.moved.is_empty() {
            while let Some((state, _)) = self.moved.pop() {
                self.loosened.push(state);
                self.unshare(state);
            }
            while let Some((group, _)) = self.touched.pop() {
                self.is_touched[group as usize] = false;
                self.reshare(group);
            }
            while let Some(state) = self.loosened.pop() {
                if self.folding.shared_at(state) == 0 {
                    self.unassign(state);
                }
            }
            self.recount();
        }
    }

    fn unshare(&mut self, state: State) {
        let outgoing = self.adjacency.outgoing(state);
        self.work += 1 + outgoing.len() as u64;
        for &edge in outgoing {
            if self.folding.shared(edge) > 0 {
                self.folding.set_shared(state, edge, 0);
                self.loosened.extend([state, edge.state]);
            }
        }
    }

    fn reshare(&mut self, group: Group) {
        for at in 0..self.folding.size(group) {
            self.unshare(self.folding.members(group)[at]);
        }
        self.for_each_shared(group, |editor, target, weight, _| {
            for at in 0..editor.folding.size(group) {
                let member = editor.folding.members(group)[at];
                let follower = editor.folding.holder(target, editor.folding.config(member).value);
                if let Some(edge) = follower.and_then(|to| editor.adjacency.between(member, to)) {
                    editor.folding.set_shared(member, edge, weight);
                }
            }
        });
    }
}
