//! An undirected graph that remembers the cliques it was made of.

use std::cmp::Reverse;

pub(super) struct Graph {
    /// Distinct, each sorted and of two or more vertices, the widest first.
    pub(super) cliques: Vec<Vec<u32>>,
    neighbours: Vec<Vec<u32>>,
}

impl Graph {
    pub(super) fn new(vertices: usize, mut cliques: Vec<Vec<u32>>) -> Self {
        for clique in &mut cliques {
            clique.sort_unstable();
            clique.dedup();
        }
        cliques.retain(|clique| clique.len() > 1);
        cliques.sort_unstable_by(|a, b| (Reverse(a.len()), a).cmp(&(Reverse(b.len()), b)));
        cliques.dedup();
        let neighbours = neighbours(vertices, &cliques);
        Self { cliques, neighbours }
    }

    pub(super) fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub(super) fn vertices(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    /// In ascending order.
    pub(super) fn neighbours(&self, vertex: u32) -> &[u32] {
        &self.neighbours[vertex as usize]
    }

    pub(super) fn degree(&self, vertex: u32) -> usize {
        self.neighbours(vertex).len()
    }

    pub(super) fn edge_count(&self) -> usize {
        self.neighbours.iter().map(Vec::len).sum::<usize>() / 2
    }

    pub(super) fn is_coloured_by(&self, colours: &[u32]) -> bool {
        let differs = |(around, own): (&Vec<u32>, &u32)| {
            around.iter().all(|&other| colours[other as usize] != *own)
        };
        colours.len() == self.len() && self.neighbours.iter().zip(colours).all(differs)
    }

    /// Removes vertices with fewer than `colours` neighbours left, and lists them in that order.
    /// Put back in reverse, each finds a free colour whatever the others have.
    pub(super) fn peel(&self, colours: usize) -> Vec<u32> {
        let mut degrees: Vec<usize> = self.neighbours.iter().map(Vec::len).collect();
        let mut peeled: Vec<u32> = self.vertices().filter(|&v| self.degree(v) < colours).collect();
        let mut next = 0;
        while let Some(&vertex) = peeled.get(next) {
            next += 1;
            for &other in self.neighbours(vertex) {
                if degrees[other as usize] == colours {
                    peeled.push(other);
                }
                degrees[other as usize] -= 1;
            }
        }
        peeled
    }

    /// The connected parts that remain without `removed`, each with the vertices it stands for.
    pub(super) fn components_without(&self, removed: &[u32]) -> Vec<(Vec<u32>, Self)> {
        let mut seen = vec![false; self.len()];
        removed.iter().for_each(|&vertex| seen[vertex as usize] = true);
        let mut places = vec![None; self.len()];
        let mut parts = Vec::new();
        for root in self.vertices() {
            if !seen[root as usize] {
                let members = self.flood(root, &mut seen);
                for (index, &member) in members.iter().enumerate() {
                    places[member as usize] = Some((parts.len(), index as u32));
                }
                parts.push((members, Vec::new()));
            }
        }
        for clique in &self.cliques {
            let kept = clique.iter().filter_map(|&vertex| places[vertex as usize]);
            if let Some((part, _)) = kept.clone().next() {
                parts[part].1.push(kept.map(|(_, index)| index).collect());
            }
        }
        let build = |(members, cliques): (Vec<u32>, _)| {
            let graph = Self::new(members.len(), cliques);
            (members, graph)
        };
        parts.into_iter().map(build).collect()
    }

    fn flood(&self, root: u32, seen: &mut [bool]) -> Vec<u32> {
        seen[root as usize] = true;
        let mut members = vec![root];
        let mut next = 0;
        while let Some(&vertex) = members.get(next) {
            next += 1;
            for &other in self.neighbours(vertex) {
                if !std::mem::replace(&mut seen[other as usize], true) {
                    members.push(other);
                }
            }
        }
        members
    }
}

fn neighbours(vertices: usize, cliques: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut cliques_of = vec![Vec::new(); vertices];
    for clique in cliques {
        clique.iter().for_each(|&vertex| cliques_of[vertex as usize].push(clique));
    }
    let mut lists = vec![Vec::new(); vertices];
    for (vertex, cliques) in (0..).zip(cliques_of) {
        for &other in cliques.into_iter().flatten() {
            let list: &mut Vec<u32> = &mut lists[other as usize];
            if other != vertex && list.last() != Some(&vertex) {
                list.push(vertex);
            }
        }
    }
    lists
}
