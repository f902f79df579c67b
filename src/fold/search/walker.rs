//! One Metropolis walk over foldings.

use super::dice::Dice;
use super::editor::{Editor, Step};
use super::moves::{Planner, Scratch};
use super::partners::Partners;
use super::plan::Plan;

/// The number of equally likely losses that a temperature is turned into.
const QUANTILES: usize = 1024;

/// How much a move may lose at one temperature: a table, since logarithms are slow.
pub(super) struct Tolerance([i64; QUANTILES]);

impl Tolerance {
    pub(super) fn at(temperature: f64) -> Self {
        static LOGS: std::sync::LazyLock<[f64; QUANTILES]> = std::sync::LazyLock::new(|| {
            // `libm` gives the same bits on every machine, which the standard library need not.
            std::array::from_fn(|at| -libm::log((at as f64 + 0.5) / QUANTILES as f64))
        });
        Self(LOGS.map(|log| (log * temperature) as i64))
    }
}

/// Accepted moves, to be repeated on another walker's layout.
#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    /// Each move's number of steps and its gain.
    moves: Vec<(usize, i64)>,
}

pub(super) struct Walker<'a> {
    pub(super) editor: Editor<'a>,
    pub(super) journal: Journal,
    partners: &'a Partners,
    dice: Dice,
    plan: Plan,
    scratch: Scratch,
    pub(super) stats: [[u64; 6]; 10],
}

impl<'a> Walker<'a> {
    pub(super) fn new(editor: Editor<'a>, partners: &'a Partners, dice: Dice) -> Self {
        let plan = Plan::new(editor.wiring.state_count());
        Self {
            editor,
            journal: Journal::default(),
            partners,
            dice,
            plan,
            scratch: Scratch::default(),
            stats: Default::default(),
        }
    }

    /// Proposes moves until `work` is spent, and keeps a fresh journal of those accepted.
    pub(super) fn walk(&mut self, work: u64, tolerance: &Tolerance, starts: &[u32]) {
        self.journal.steps.clear();
        self.journal.moves.clear();
        (self.editor.work, self.plan.work) = (0, 0);
        while self.editor.work + self.plan.work < work {
            let w0 = self.editor.work + self.plan.work;
            self.plan.work += 12; self.plan.probe=[0;2]; let g0=self.stats[..7].iter().map(|s|s[3]).sum::<u64>();
            let least = -tolerance.0[self.dice.below(QUANTILES)];
            let Editor { wiring, layout, overlaps, .. } = &mut self.editor;
            let (partners, dice, plan) = (self.partners, &mut self.dice, &mut self.plan);
            let kind = Planner { wiring, partners, starts, layout, overlaps, dice, plan, least }
                .propose(&mut self.scratch);
            self.stats[kind][0] += 1;
            let est = self.plan.finish();
            if est >= least - tune!("slack", 0) as i64 && !self.plan.steps.is_empty() {
                self.stats[kind][1] += 1;
                if let Some(gain) = self.editor.attempt(&self.plan.steps, least) {
                    self.stats[kind][2] += 1;
                    self.stats[kind][3] += (gain > 0) as u64;
                    self.journal.steps.extend(&self.plan.steps);
                    self.journal.moves.push((self.plan.steps.len(), gain));
                }
            }
            if tune!("probe",0)>0 { let g=self.stats[..7].iter().map(|s|s[3]).sum::<u64>()-g0; if tolerance.0[100]<2 {let mut p=PROBE.lock().unwrap(); for k in 0..3 { let e=&mut p[k][if k==2 {kind} else {self.plan.probe[k] as usize}]; e[0]+=1; e[1]+=g; e[2]+=(self.editor.work + self.plan.work - w0)}} }
            self.stats[kind][4] += self.editor.work + self.plan.work - w0;
        }
    }

    pub(super) fn rework(&mut self, rate: u64, tolerances: &[Tolerance]) -> u64 {
        let wiring = self.editor.wiring;
        let before = self.editor.layout.clone();
        let want = tune!("rmin", 30) + self.dice.below(tune!("rspan", 60));
        let mut inside = vec![false; wiring.state_count()];
        let mut region: Vec<u32> = Vec::new();
        let mut edge = self.dice.pick(&self.partners.starts).unwrap();
        let mut tries = 0;
        while region.len() < want && tries < 200 {
            tries += 1;
            let (s, w) = wiring.edge(edge);
            let mut queue = std::collections::VecDeque::from([s, w.state]);
            let limit = (region.len() + tune!("piece", 30)).min(want);
            while let Some(s) = queue.pop_front() {
                if region.len() >= limit {
                    break;
                }
                if inside[s as usize] {
                    continue;
                }
                let g = before.seating.seat(s).group;
                let own = [s];
                let ms = if g == 0 { &own[..] } else { before.seating.members(g) };
                for &m in ms {
                    inside[m as usize] = true;
                    region.push(m);
                    for &w in wiring.outgoing(m).iter().chain(wiring.incoming(m)) {
                        if before.shared(w) > 0 {
                            queue.push_back(w.state);
                        }
                    }
                }
            }
            let s = self.dice.pick(&region).unwrap();
            let ws = if self.dice.percent(50) { wiring.outgoing(s) } else { wiring.incoming(s) };
            if let Some(w) = self.dice.pick(ws) {
                edge = w.id;
                if self.dice.percent(tune!("ralike", 30)) {
                    edge = self.partners.alike(&mut self.dice, edge, w.label).unwrap_or(edge);
                }
            }
        }
        let steps: Vec<_> = region.iter().map(|&s| Step::Leave(s)).collect();
        if self.dice.percent(tune!("ruin", 100)) {
            self.editor.attempt(&steps, i64::MIN);
        }
        let mut starts = Vec::new();
        for &s in &region {
            starts.extend(wiring.outgoing(s).iter().chain(wiring.incoming(s)).map(|w| w.id));
        }
        let work = rate * starts.len() as u64 / 2;
        for t in tolerances {
            self.walk(work / tolerances.len() as u64, t, &starts);
        }
        let gain = self.editor.layout.total - before.total;
        self.stats[8][0] += 1;
        self.stats[8][1] += (gain == 0) as u64;
        self.stats[8][2] += (gain > 0) as u64;
        self.stats[8][3] += (-gain).max(0) as u64;
        if gain < -(self.dice.below(tune!("rtol", 1)) as i64) {
            self.editor.layout = before;
        }
        work + 1000
    }

    /// Repeats those moves of another walker that are still as good here.
    pub(super) fn replay(&mut self, journal: &Journal) {
        let mut steps = journal.steps.as_slice();
        for &(len, gain) in &journal.moves {
            let (this, rest) = steps.split_at(len);
            self.stats[9][0] += 1;
            self.stats[9][2] += self.editor.attempt(this, gain.min(0)).is_some() as u64;
            steps = rest;
        }
    }
}
pub(crate) static PROBE: std::sync::Mutex<[[[u64;3];18];3]> = std::sync::Mutex::new([[[0;3];18];3]);
