use std::collections::BTreeMap;
use std::time::Duration;

use procfold_watch::Job;

use super::*;
use crate::base::options::fingerprint;
use crate::formats::LoadOptions;
use crate::pipeline::{Effort, Options};

const FILE: &str = r#"
    dir = "in"
    out = "out"
    effort = "quick"
    seed = 1
    depth = 3
    exclude = ["*.md"]

    [[override]]
    glob = "release/*"
    effort = "thorough"
    seed = 2
    time-limit = "1m 30s"
    format = "mata"
"#;

fn parse(text: impl AsRef<[u8]>) -> Result<Config, InputError> {
    Config::parse(text.as_ref(), Path::new("")).map_err(|fault| locate(text.as_ref(), fault))
}

fn given(flags: &[(&str, &str)]) -> Given {
    flags.iter().map(|&(name, text)| (name.to_owned(), vec![text.into()])).collect()
}

#[test]
fn flags_win_over_overrides_and_those_over_the_top_level() {
    let flags = given(&[("seed", "3"), ("out", "there"), ("exclude", "*.txt")]);
    let Service { settings, policy, .. } = parse(FILE).unwrap().service(flags, &[]).unwrap();
    assert_eq!((settings.root, settings.out), ("in".into(), "there".into()));
    let options = |name: &str| {
        let options = policy.recipe(Path::new(name)).reduce;
        (options.effort, options.depth, options.seed, options.time_limit)
    };
    assert_eq!(options("a"), (Effort::Quick, 3, 3, None));
    assert_eq!(options("release/a"), (Effort::Thorough, 3, 3, Some(Duration::from_secs(90))));
    assert!(!policy.admits(Path::new("release/README.md")) && !policy.admits(Path::new("a.txt")));
    assert_eq!(Policy::from_text(&policy.to_text()).unwrap(), policy);
}

#[test]
fn a_fault_has_its_line_and_cause() {
    for (text, line, cause) in [
        (&b"poll = true\nefort = 'quick'"[..], 2, "unknown field `efort`"),
        (b"\n\ndepth = 0", 3, "from 1 to 1000"),
        (b"max-symbols = -1", 1, "from 0 to 255"),
        (b"effort = 'best'", 1, "unknown value `best`"),
        (b"still = 'soon'", 1, "expected a time"),
        (b"rescan = -5", 1, "expected a time"),
        (b"prune = 'yes'", 1, "true or false"),
        (b"format = 'dot'", 1, "unknown value `dot`"),
        (b"exclude = ['a[']", 1, "bad glob `a[`"),
        (b"emit = ['anml', 'vhdl']", 1, "unknown value `vhdl`"),
        (b"on-publish = 'reload \"a'", 1, "a quote is not closed"),
        (b"max-memory = 'lots'", 1, "expected a size"),
        (b"\n[[override]]\nseed = 1", 2, "needs a `glob`"),
        (b"[[override]]\nglob = 'a'\nprune = true", 3, "unknown field `prune`"),
        (b"[[override]]\nglob = 'a'\nthreads = 1", 3, "unknown field `threads`"),
        (b"seed = 1\nseed = 2", 2, "duplicate key"),
        (b"seed = 1\n# caf\xe9\n", 2, "byte 0xe9 is not UTF-8"),
        (b"\xff\xfes\0e\0", 1, "UTF-16"),
        (b"s\0e\0", 1, "UTF-16"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(error.line, Some(line), "{error}");
        assert!(error.cause.contains(cause), "{error}");
    }
    assert!(parse("\u{feff}seed = 0x1_0\r\nstill = 0.5\r\n").is_ok());
}

/// Stored results are known by these texts.
#[test]
fn the_fingerprint_stays_as_it_was_released() {
    let mut recipe = Recipe::default();
    recipe.apply(&given(&[("threads", "3"), ("patience", "1")])).unwrap();
    assert_eq!(
        fingerprint(&mut recipe),
        "effort=normal depth=10 max-symbols=14 cost=transitions simplify=true seed=0 \
         time-limit=none format=auto strict=false approximate=false contents=false cold=false"
    );
    let changes = [("no-copies", "true"), ("no-simplify", "true"), ("time-limit", "1ms")];
    recipe.apply(&given(&changes)).unwrap();
    recipe.apply(&given(&[("format", "snort")])).unwrap();
    assert_eq!(
        fingerprint(&mut recipe),
        "effort=normal depth=10 max-symbols=14 cost=transitions simplify=false seed=0 \
         time-limit=1000000 format=rules strict=false approximate=false contents=false cold=false \
         no-copies"
    );
    recipe.apply(&given(&[("utf8", "true")])).unwrap();
    assert!(fingerprint(&mut recipe).ends_with(" cold=false no-copies utf8"));
}

/// The rows of the first table with this heading after `section`: for each name in the first
/// column, the default in the second and whether the row is starred.
fn documented(page: &str, section: &str, heading: &str) -> BTreeMap<String, (String, bool)> {
    let lines = page.lines().skip_while(|line| *line != section);
    let rows = lines.skip_while(|line| !line.starts_with(heading)).skip(2);
    let mut keys = BTreeMap::new();
    for row in rows.take_while(|line| line.starts_with('|')) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        for name in cells[1].split('`').skip(1).step_by(2) {
            let name = name.trim_start_matches('-').split(' ').next().unwrap();
            keys.insert(
                name.to_owned(),
                (cells[2].replace(['`', '"'], ""), cells[1].ends_with('*')),
            );
        }
    }
    keys
}

fn declared(fields: Vec<Field>, starred: &[&str]) -> BTreeMap<String, (String, bool)> {
    let row = |field: &Field| {
        let default = field.stated_default().unwrap_or_default();
        (field.key.name.to_owned(), (default, starred.contains(&field.key.name)))
    };
    fields.iter().map(row).collect()
}

#[test]
fn the_manual_lists_every_option_with_its_default_and_no_other() {
    let mut flags = declared(Options::default().fields(), &[]);
    flags.extend(declared(LoadOptions::default().fields(), &[]));
    assert_eq!(
        documented(include_str!("../../../docs/commands.md"), "## reduce", "| flag "),
        flags
    );

    let mut recipe = Recipe::default();
    let starred: Vec<_> = overridable(&mut recipe).iter().map(|field| field.key.name).collect();
    let mut keys = declared(recipe.fields(), &starred);
    // The page points to the other one for these, and does not repeat their defaults.
    for name in flags.keys().filter(|name| starred.contains(&name.as_str())) {
        keys.insert(name.clone(), (String::new(), true));
    }
    keys.extend(declared(FolderOptions::default().fields(), &[]));
    let page = include_str!("../../../docs/daemon.md");
    assert_eq!(documented(page, "## Configuration", "| key "), keys);
}

#[test]
fn a_budget_replaces_an_earlier_one_of_any_unit() {
    use crate::filter::FilterUnit::{Bytes, Edges, Luts};
    let file = "dir = 'in'\nout = 'out'\nsample = ['s']\nmax-luts = 50\n\
                [[override]]\nglob = 'b'\nmax-bytes = 200\n[[override]]\nglob = '*'\nseed = 2";
    let budgets = |flags: &[(&str, &str)]| {
        let policy = parse(file).unwrap().service(given(flags), &[])?.policy;
        Ok::<_, String>(
            ["a", "b"].map(|it| policy.recipe(Path::new(it)).budgets.0.budget().unwrap()),
        )
    };
    assert_eq!(budgets(&[]), Ok([(Luts, 50), (Bytes, 200)]));
    assert_eq!(budgets(&[("max-edges", "7")]), Ok([(Edges, 7); 2]));
    assert!(budgets(&[("max-edges", "7"), ("max-luts", "9")]).unwrap_err().contains("one budget"));
}

#[test]
fn two_budgets_in_one_table_are_refused_with_their_line() {
    for start in ["dir = 'in'\nout = 'out'", "[[override]]\nglob = 'b'"] {
        let error = parse(format!("{start}\nmax-bytes = 200\nmax-luts = 50")).unwrap_err();
        assert_eq!(error.line, Some(4));
        assert!(error.cause.contains("give max-luts or max-bytes but not both"), "{error}");
    }
}
