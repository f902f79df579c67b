//! Rewrites that shrink the automaton and keep the set of inputs in which a match is found.

use crate::automata::ByteSet;
use crate::rules::pcre::{Condition, Expr, Repeat};

/// The most nodes of a body that [`non_empty`] is used on, since it can square their number.
const SMALL_BODY: usize = 40;

pub(super) fn tidy(pattern: Expr) -> Expr {
    trim_start(flatten(pattern))
}

/// Joins nested and neighbouring repeats, whose plain expansion has quadratically many edges. That
/// changes the order of trying, so atomic and capturing groups are left as they are.
fn flatten(node: Expr) -> Expr {
    match node {
        Expr::Sequence(items) => {
            let mut flat = Vec::with_capacity(items.len());
            for item in items.into_iter().map(flatten) {
                match item {
                    Expr::Sequence(inner) => inner.into_iter().for_each(|it| append(&mut flat, it)),
                    item => append(&mut flat, item),
                }
            }
            Expr::sequence(flat)
        }
        Expr::Choice(branches) => choice(branches.into_iter().map(flatten)),
        Expr::Repeat(repeat, body) if !body.has_capture() => nest(repeat, flatten(*body)),
        other => other,
    }
}

/// `a|b|` is `[ab]?`.
fn choice(branches: impl Iterator<Item = Expr>) -> Expr {
    let (mut kept, mut bytes, mut optional) = (Vec::new(), None, false);
    for branch in branches {
        match branch {
            Expr::Byte(set) => bytes = Some(set | bytes.unwrap_or_default()),
            _ if branch == Expr::EMPTY => optional = true,
            _ => kept.push(branch),
        }
    }
    kept.extend(bytes.map(Expr::Byte));
    let node = Expr::choice(kept);
    if optional { Repeat::greedy(0, Some(1)).of(node) } else { node }
}

/// `a?a{2,3}` is `a{2,4}`.
fn append(items: &mut Vec<Expr>, item: Expr) {
    if let (Some(Expr::Repeat(last, last_body)), Expr::Repeat(next, body)) =
        (items.last_mut(), &item)
        && last_body == body
        && !body.has_capture()
    {
        let max = last.max.zip(next.max).map(|(a, b)| a.saturating_add(b));
        *last = Repeat::greedy(last.min.saturating_add(next.min), max);
    } else {
        items.push(item);
    }
}

/// `(a?){3}` is `a{0,3}`. Counts that saturate are far past the size limit either way.
fn nest(outer: Repeat, body: Expr) -> Expr {
    match body {
        _ if outer.max == Some(0) => Expr::EMPTY,
        Expr::Repeat(inner, body) if inner.min <= 1 => {
            let max = inner.max.zip(outer.max).map(|(a, b)| a.saturating_mul(b));
            Repeat::greedy(inner.min * outer.min, max).of(*body)
        }
        body if always_empty(&body) => {
            let pays = body.size() <= SMALL_BODY && outer.max.is_some_and(|max| max > 2);
            Repeat::greedy(0, outer.max).of(if pays { non_empty(&body) } else { body })
        }
        body => outer.of(body),
    }
}

/// Matches what `node` does, perhaps without the empty string: `a?b?` gives `ab?|b`. A round that
/// can be empty would link each round of a repeat to all later ones.
fn non_empty(node: &Expr) -> Expr {
    match node {
        _ if !always_empty(node) => node.clone(),
        Expr::Sequence(items) => {
            let from = |at: usize| [&[non_empty(&items[at])], &items[at + 1..]].concat();
            Expr::Choice((0..items.len()).map(from).map(Expr::Sequence).collect())
        }
        Expr::Repeat(Repeat { max: Some(0), .. }, _) => Expr::FAIL,
        Expr::Repeat(repeat, body) => Repeat::greedy(1, repeat.max).of(non_empty(body)),
        _ => Expr::Choice(node.parts().iter().map(non_empty).collect()),
    }
}

/// Whether it can match the empty string at any position.
fn always_empty(node: &Expr) -> bool {
    match node {
        Expr::Sequence(items) => items.iter().all(always_empty),
        Expr::Choice(branches) => branches.iter().any(always_empty),
        Expr::Repeat(repeat, _) => repeat.min == 0,
        _ => false,
    }
}

/// A match may start anywhere, so `x*y` is found wherever `y` is, and `x{2,}y` wherever `xxy` is.
fn trim_start(node: Expr) -> Expr {
    match node {
        _ if always_empty(&node) && !node.has_capture() => Expr::EMPTY,
        Expr::Choice(branches) => Expr::Choice(branches.into_iter().map(trim_start).collect()),
        Expr::Repeat(Repeat { min: 1, .. }, body) if !body.has_capture() => trim_start(*body),
        Expr::Repeat(Repeat { min, .. }, body) if !body.has_capture() => {
            Repeat::greedy(min, Some(min)).of(*body)
        }
        Expr::Sequence(items) => {
            let unanchored = matches!(&items[..], [first, Expr::Repeat(Repeat { max: None, .. }, any), ..]
                if *first == Condition::Start.holds() && **any == Expr::Byte(ByteSet::ALL));
            let mut rest = items.into_iter().skip(usize::from(unanchored));
            let first = rest.by_ref().map(trim_start).find(|item| *item != Expr::EMPTY);
            Expr::sequence(first.into_iter().chain(rest).collect())
        }
        other => other,
    }
}
