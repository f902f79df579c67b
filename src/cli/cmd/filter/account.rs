//! The account of a filter for people.

use crate::cli::console::count;
use crate::cli::summary;
use crate::filter::{FilterChoice, FilterPoint, FilterReport};

const SHOWN_RULES: usize = 5;

pub(super) fn lines(name: &str, report: &FilterReport) -> Vec<String> {
    let FilterReport { sample, rules, .. } = report;
    let (size, unit, budget) = (count(report.size), report.unit.name(), count(report.budget));
    let whole = report.lanes.zip(report.bus);
    let whole =
        whole.map(|(lanes, bus)| format!(" for --lanes {lanes} --bus {bus}")).unwrap_or_default();
    let headline = match report.exact {
        true => format!("{name}: the exact automaton fits, with {size} of {budget} {unit}{whole}"),
        false => format!("{name}: a filter with {size} of {budget} {unit}{whole}"),
    };
    let mut lines = vec![
        format!(
            "sample: {} payloads, of which {} were learned from and {} held out",
            count(sample.payloads),
            count(sample.learned),
            count(sample.held_out)
        ),
        format!(
            "{:>9}{unit:>9}{:>23}{:>21}",
            "budget", "false hits a payload", "payloads with a hit"
        ),
    ];
    lines.extend(report.curve.iter().map(|point| row(point, point.budget == report.budget)));
    if !report.worst_rules.is_empty() {
        let named = report
            .worst_rules
            .iter()
            .take(SHOWN_RULES)
            .map(|it| format!("{} ({})", it.id, count(it.false_hits)));
        lines.push(format!("most false hits: {}", named.collect::<Vec<_>>().join(", ")));
    }
    if let Some(FilterChoice { chosen, greedy, lower_bound }) = report.choice {
        let [chosen, greedy, bound] = [chosen, greedy, lower_bound].map(summary::rate);
        lines.push(format!("choice: estimated at {chosen} false hits a payload; greedy {greedy}, lower bound {bound}"));
    }
    lines.push(format!("rules: {}", summary::rules(rules)));
    if !report.always_possible.is_empty() {
        let rules = count(report.always_possible.len() as u64);
        lines.push(format!(
            "always possible: {rules} skipped rules, which the filter does not look for"
        ));
    }
    lines.push(
        "verified: proved to lose no hit of the compiled rules; compiling is tested, not proved"
            .into(),
    );
    lines.extend(rules.filter_statement().into_iter().map(String::from));
    [headline].into_iter().chain(lines.iter().map(|line| format!("  {line}"))).collect()
}

fn row(point: &FilterPoint, is_own: bool) -> String {
    let (budget, size, rate) =
        (count(point.budget), count(point.size), summary::rate(point.false_hits_per_payload));
    let mark = if is_own { "  this filter" } else { "" };
    format!("{budget:>9}{size:>9}{rate:>23}{:>20.1}%{mark}", 100.0 * point.share_with_hit)
}
