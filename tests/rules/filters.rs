//! Filters of pattern lists at random budgets, against PCRE2.

use fastrand::Rng;
use procfold::{
    Automaton, Error, FilterInput, FilterOptions, Format, Inclusion, LoadOptions, Sample, Scanner,
    Verified,
};

use crate::generator::{Case, case, pick, well_formed};
use crate::scale;
use crate::subjects::Builder;

/// A filter at a random budget of up to `most` edges or a like number of LUTs or bytes, as it is read back.
pub fn random_filter(input: &FilterInput, sample: &Sample, most: u64, rng: &mut Rng) -> Automaton {
    let mut options = FilterOptions::default();
    // A table spends some bytes on its header and on each rule, however little it looks for.
    let (budget, least_bytes) = (rng.u64(4..most), 40 + 4 * input.rule_ids().len() as u64);
    match rng.u32(..4) {
        0 => options.max_edges = Some(budget),
        1 => options.max_bytes = Some(least_bytes + budget),
        _ => options.max_luts = Some(budget),
    }
    options.threads = 1;
    let filter = procfold::filter(input, sample, &options).unwrap();
    assert!(filter.report.size <= filter.report.budget);
    let bytes = filter.automaton.to_bytes(Format::Srab).unwrap();
    let filter = Automaton::from_bytes(&bytes, "f.srab", &LoadOptions::default()).unwrap();
    assert_eq!(procfold::includes(input, &filter).unwrap(), Inclusion::Holds(Verified::Proved));
    filter
}

/// Learns from every other subject, and checks all. Counts the true and the false hits.
pub fn compare(cases: &[Case], subjects: &[Vec<u8>], most: u64, rng: &mut Rng) -> [usize; 2] {
    let list: String = cases.iter().map(|case| case.line.as_str()).collect();
    let input =
        FilterInput::from_bytes(list.as_bytes(), "a.pcre", &LoadOptions::default()).unwrap();
    let mut scanner =
        Scanner::new(&random_filter(&input, &subjects.iter().step_by(2).collect(), most, rng));
    let mut counts = [0, 0];
    for subject in subjects {
        let hits = scanner.scan(subject);
        for (line, case) in (1..).zip(cases) {
            let is_reported = hits.contains(&&*line.to_string());
            match case.oracle.as_ref().ok().and_then(|oracle| oracle.matches(subject)) {
                Some(true) => {
                    assert!(is_reported, "{}is lost on \"{}\"", case.line, subject.escape_ascii());
                    counts[0] += 1;
                }
                _ => counts[1] += usize::from(is_reported),
            }
        }
    }
    counts
}

#[test]
fn no_hit_of_any_construct_is_lost() {
    let (mut rng, mut counts) = (Rng::with_seed(1), [0, 0]);
    for _ in 0..12 * scale() {
        let cases: Vec<_> = (0..12).map(|_| well_formed(&mut rng)).collect();
        let subject = |_| (0..rng.usize(..9)).map(|_| b"aaabbcA- \n\r1"[rng.usize(..12)]).collect();
        let subjects: Vec<Vec<u8>> = (0..400).map(subject).collect();
        let found = compare(&cases, &subjects, 60, &mut rng);
        counts = [counts[0] + found[0], counts[1] + found[1]];
    }
    assert!(counts.iter().all(|&count| count > 2_000), "{counts:?}");
}

/// A pattern of the kind that rule sets hold: words, with classes, branches and long repeats between.
fn realistic(rng: &mut Rng) -> String {
    const WORDS: &str =
        r"user admin Host: \.php \/cgi-bin\/ id= cmd \x00\x01 select passwd \r\n GET";
    const GAPS: &str =
        r"\s* \s+ [^\n]* .* \d+ [^&]{20} .{0,12} [a-z]{2,30} \w{60,} .? \b [\x22\x27]? =";
    let piece = |rng: &mut Rng| match rng.u32(..8) {
        0 => format!("({}|{}{})", pick(rng, WORDS), pick(rng, WORDS), pick(rng, GAPS)),
        1 => format!("(?:{}){}", pick(rng, WORDS), pick(rng, "? + {2}")),
        2..5 => pick(rng, WORDS).into(),
        _ => [WORDS, GAPS].map(|words| pick(rng, words)).concat(),
    };
    let branch = |rng: &mut Rng| {
        let body: String = (0..rng.usize(1..4)).map(|_| piece(rng)).collect();
        format!(
            "{}{body}{}",
            if rng.u32(..4) == 0 { "^" } else { "" },
            if rng.u32(..6) == 0 { "$" } else { "" }
        )
    };
    (0..[1, 1, 1, 2][rng.usize(..4)]).map(|_| branch(rng)).collect::<Vec<_>>().join("|")
}

#[test]
fn no_hit_of_words_branches_and_long_repeats_is_lost() {
    let (mut rng, mut builder, mut counts) = (Rng::with_seed(2), Builder::new(), [0, 0]);
    for _ in 0..8 * scale() {
        let (mut cases, mut subjects) = (Vec::new(), Vec::new());
        for _ in 0..10 {
            let pattern = realistic(&mut rng);
            let shape = builder.shape(&pattern, "");
            subjects.extend((0..30).map(|at| shape.subject(&mut rng, at % 3 > 0)));
            cases.push(case(&mut rng, &pattern, "ism"));
        }
        rng.shuffle(&mut subjects);
        let found = compare(&cases, &subjects, 160, &mut rng);
        counts = [counts[0] + found[0], counts[1] + found[1]];
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn a_filter_needs_one_budget_and_a_payload() {
    let input = FilterInput::from_bytes(b"/abc/\n", "a.pcre", &LoadOptions::default()).unwrap();
    let mut options = FilterOptions::default();
    let refusal = |sample: &Sample, options: &FilterOptions| match procfold::filter(
        &input, sample, options,
    ) {
        Err(Error::Unsupported(cause)) => cause,
        other => panic!("{other:?}"),
    };
    assert!(refusal(&Sample::from_iter(["a"]), &options).contains("exactly one"));
    options.max_edges = Some(9);
    assert!(refusal(&Sample::new(), &options).contains("it has no payloads"));
    assert!(refusal(&Sample::from_iter(["", ""]), &options).contains("all its payloads are empty"));
    let cancel = procfold::Cancel::new();
    let cancelled =
        procfold::filter_with(&input, &Sample::from_iter(["a"]), &options, &cancel, |_| {
            cancel.cancel()
        });
    assert!(cancelled.unwrap_err().to_string().contains("cancelled"));
}
