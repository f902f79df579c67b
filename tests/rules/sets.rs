//! Folders and archives of rule files.

use procfold::{Automaton, Format, LoadOptions, Verdict, Verified};

use crate::packing::{Files, gzip, read, rule, tar};
use crate::{assert_notes, assert_skipped, hits, plain, refusal};

const LICENCE: &str = "Terms of use\n\nYou may copy these rules, as long as this notice stays.\n";

pub fn download() -> Files {
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        ("rules/z.rules.gz", gzip(rule("new", "sid:1; rev:2;").as_bytes())),
        ("rules/a.rules", (rule("old", "sid:1; rev:1;") + &rule("b", "sid:2;")).into()),
        ("rules/local.txt", utf16(rule("c", "gid:3; sid:2;"))),
        ("rules/LICENSE.txt", LICENCE.into()),
        ("rules/README", format!("Try this one:\n{}", rule("example", "sid:7;")).into()),
        ("rules/a.rules~", rule("backup", "sid:8;").into()),
        ("rules/._a.rules", b"\0\x05\x16\x07".into()),
        ("rules/black_list.rules", "192.0.2.0/24\n2001:db8::1 # why\n".into()),
        ("rules/classification.config", "config classification: misc,Misc,3\n".into()),
        ("rules/compromised-ips.txt", "192.0.2.1\n".into()),
        ("rules/sid-msg.map", "1 || New\n".into()),
    ]
}

#[test]
fn a_set_is_its_rule_files_joined_in_name_order() {
    let set = read(&download(), &[], &LoadOptions::default());
    assert_eq!(set.rule_ids(), ["2", "3:2", "1"]);
    let joined = rule("b", "sid:2;") + &rule("c", "gid:3; sid:2;") + &rule("new", "sid:1;");
    let verdict = procfold::verify(&set, &plain(&joined, "a.rules")).unwrap();
    assert_eq!(verdict, Verdict::Equal(Verified::Proved));

    let report = set.rules_report();
    assert_eq!(report.passed_over.len(), 8);
    let doubt = ("", 0, "its name does not say so");
    assert_notes(&report.notices, &[doubt, ("1", 1, "line 1 of rules/z.rules.gz"), doubt]);
    assert_eq!(report.notices[1].member.as_deref(), Some("rules/a.rules"));
}

#[test]
fn prose_is_no_pattern_list_even_where_that_format_is_given() {
    let files: Files = vec![
        ("top/LICENSE", LICENCE.into()),
        ("top/b.txt", "wget\n".into()),
        ("top/more/a.pcre", "/curl/\n7:/nc/\n".into()),
    ];
    assert_eq!(read(&files, &[], &LoadOptions::default()).rule_ids(), ["1", "7"]);
    let mut options = LoadOptions::default();
    options.format = Some(Format::Patterns);
    assert_eq!(read(&files, &[], &options).rule_ids(), ["b.txt:1", "more/a.pcre:1", "7"]);
}

#[test]
fn includes_and_links_are_followed_inside_the_set_only() {
    let includes = "include sub/a.inc\ninclude ../outside.rules\ninclude /etc/passwd\n";
    let files: Files = vec![
        ("main.rules", includes.into()),
        ("sub/a.inc", (rule("a", "sid:1;") + "include ../main.rules\ninclude a.inc\n").into()),
        ("sub/b.inc", rule("b", "sid:2;").into()),
        ("sub/c.data", rule("c", "sid:3;").into()),
        ("etc/snort.conf", "var RULE_PATH ../sub\ninclude $RULE_PATH/b.inc\n".into()),
    ];
    let links =
        [("in.rules", "sub/c.data"), ("out.rules", "../outside.rules"), ("o.rules", "o.rules")];
    let set = read(&files, &links, &LoadOptions::default());
    assert_eq!(hits(&set, b"a b c outside"), "3 1 2");
    let (include, link) = ("not in the set", "not followed");
    assert_skipped(
        &set,
        &[("line-2", 2, include), ("line-3", 3, include), ("", 0, link), ("", 0, link)],
    );

    let leaving: Files =
        ["a.rules", "../b.rules", "/c.rules"].map(|name| (name, rule(name, "").into())).into();
    let set = Automaton::from_bytes(&tar(&leaving), "a.tar", &LoadOptions::default()).unwrap();
    assert_eq!((set.rules_report().compiled, set.rules_report().skipped.len()), (2, 1));
}

#[test]
fn an_error_names_the_member_and_its_line() {
    let mut options = LoadOptions::default();
    let page: Files = vec![("a.rules", rule("a", "sid:1;").into()), ("b.rules", "\n<html>".into())];
    assert!(
        refusal(&tar(&page), "x.tar", &options).starts_with("x.tar/b.rules:2: expected a Snort")
    );
    let licence: Files = vec![("LICENSE.txt", LICENCE.into())];
    assert!(refusal(&tar(&licence), "x.tar", &options).contains("none of its 1 files"));
    options.strict = true;
    let invalid: Files = vec![("a.rules", rule("(", "sid:1;").into())];
    assert!(refusal(&tar(&invalid), "x.tar", &options).starts_with("x.tar/a.rules:1: rule 1:"));
}

#[test]
fn a_missing_include_is_listed_from_a_configuration_as_from_a_rule_file() {
    let includes = "include a.rules\ninclude gone.rules\ninclude $(NOWHERE)/gone.rules\n";
    let mut options = LoadOptions::default();
    for name in ["snort.conf", "all.rules"] {
        let files: Files = vec![
            ("a.rules", (rule("a", "sid:1;") + &format!("include {name}\n")).into()),
            (name, format!("config detection: search-method ac\n{includes}").into()),
        ];
        options.strict = false;
        let missing = [("line-3", 3, "gone.rules` is not followed"), ("line-4", 4, "$(NOWHERE)")];
        assert_skipped(&read(&files, &[], &options), &missing);
        options.strict = true;
        assert!(refusal(&tar(&files), "x", &options).starts_with(&format!("x/{name}:3: ")));
    }
}

#[test]
fn an_include_finds_its_file_through_every_form_of_variable_and_path() {
    let included = |lines: &str| {
        let files: Files = vec![
            ("top/a.rules", rule("a", "sid:1;").into()),
            ("top/etc/snort.conf", lines.into()),
            ("top/more/v2/b.inc.gz", gzip(rule("b", "sid:2;").as_bytes())),
        ];
        let set = read(&files, &[], &LoadOptions::default());
        let report = set.rules_report();
        (hits(&set, b"b"), report.skipped.len(), report.notices.len())
    };
    for lines in [
        "var DIR ../more/v2\ninclude $(DIR)/b.inc",
        "var V v2\nVAR DIR ../more/$V\ninclude \"${DIR}/b.inc.gz\" # why",
        "var V 2\ninclude ../more/v$(V:?no version)/b.inc",
        "include $(DIR:-../more)/v2/b.inc",
        "include $(RULE_PATH)/b.inc",
        "include more/v2/b.inc",
        "include /top/more/v2/b.inc",
    ] {
        assert_eq!(included(lines), ("2".into(), 0, 0), "{lines}");
    }
    assert_eq!(included("include /usr/local/more/v2/b.inc"), ("2".into(), 0, 1));
    // The file gets a notice of its own where nothing includes it.
    for lines in ["include /usr/local/b.inc", "var DIR ..\ninclude $(DIR)/b.inc", "include $(DIR"] {
        assert_eq!(included(lines), (String::new(), 1, 1), "{lines}");
    }
}

#[test]
fn a_list_of_sids_gets_a_notice_and_is_not_applied() {
    for (name, list) in [
        ("disable.conf", "# noisy\n1:2\n"),
        ("disable.conf", "re:/heartbleed/\ngroup:emerging-icmp.rules\n"),
        ("etc/disablesid.conf", "1:2,1:5-1:9 # why\n"),
        ("Disabled.txt", "2\n"),
        ("enable.conf", "2\n"),
        ("disable-noisy.conf", "2\n"),
        ("oinkmaster.conf", "url = file:///rules.tar.gz\ndisablesid 2, 3\n"),
        ("off.list", "1:2\n"),
        ("disabled.rules", "1:2\n"),
    ] {
        let files: Files = vec![("a.rules", rule("b", "sid:2;").into()), (name, list.into())];
        for format in [None, Some(Format::Patterns)] {
            let mut options = LoadOptions::default();
            (options.format, options.strict) = (format, true);
            let set = read(&files, &[], &options);
            assert_eq!(set.rule_ids(), ["2"], "{name}");
            assert_notes(&set.rules_report().notices, &[("", 0, "is not applied")]);
            assert_eq!(set.rules_report().notices[0].member.as_deref(), Some(name));
        }
    }
    let template: Files =
        vec![("a.rules", rule("b", "sid:2;").into()), ("disable.conf", "# 1:2\n".into())];
    assert_notes(&read(&template, &[], &LoadOptions::default()).rules_report().notices, &[]);
}

#[test]
fn a_rule_in_an_unlikely_place_is_read_or_gets_a_notice() {
    let lost = rule("b", "sid:2;");
    let settings =
        "preprocessor http: \\\n".to_owned() + &" ports { 80 } \\\n".repeat(20) + " all\n";
    for (name, text, is_read) in [
        ("local.txt", "# an old rule\n".repeat(10_000) + &lost, true),
        ("snort.conf", settings + &lost, true),
        ("notes.md", LICENCE.repeat(20) + &lost, false),
        ("own.conf", lost.replace("alert", "redalert"), true),
        ("lines.conf", "alert http (\n  pcre:\"/b/\";\n  sid:2;\n)\n".into(), true),
        (".local.rules", lost.clone(), false),
        ("words.txt", "b+\n".into(), false),
    ] {
        let files: Files = vec![("a.rules", rule("a", "sid:1;").into()), (name, text.into())];
        let set = read(&files, &[], &LoadOptions::default());
        assert_eq!(hits(&set, b"b"), if is_read { "2" } else { "" }, "{name}");
        assert_eq!(set.rules_report().notices.len(), usize::from(!is_read), "{name}");
    }
}

#[test]
fn a_link_to_a_folder_gives_the_files_in_it() {
    let files: Files = vec![
        ("main.rules", "include current/deep/c.inc\n".into()),
        (".versions/2/a.rules", rule("a", "sid:1;").into()),
        (".versions/2/deep/c.inc", rule("c", "sid:3;").into()),
        (".versions/b.data", rule("b", "sid:2;").into()),
    ];
    let links = [
        (".latest", ".versions/2"),
        ("current", ".latest"),
        ("b.rules", "current/../b.data"),
        ("again", "."),
        (".versions/2/deep/up", ".."),
    ];
    let folder = crate::packing::folder(&files, &links);
    let options = LoadOptions::default();
    let tarball = crate::packing::tar_with_links(&files, &links);
    let zipped = crate::packing::zip_with_links(&files, &links);
    let archives = [tarball, zipped].map(|bytes| Automaton::from_bytes(&bytes, "x", &options));
    for set in archives.into_iter().chain([Automaton::load(folder.path().join("set"), &options)]) {
        let set = set.unwrap();
        assert_eq!(set.rule_ids(), ["2", "1", "3"]);
        assert_skipped(&set, &[]);
    }
}

#[test]
fn an_included_configuration_is_read_whatever_its_rules_look_like() {
    let files: Files = vec![
        ("a.rules", rule("a", "sid:1;").into()),
        ("snort.conf", "include own.conf\n".into()),
        ("own.conf", rule("b", "").replace("alert", "redalert").into()),
    ];
    assert_eq!(hits(&read(&files, &[], &LoadOptions::default()), b"b"), "own.conf:line-1");
}

#[test]
fn patterns_and_libraries_are_not_taken_for_sid_lists_and_archives() {
    let files: Files = vec![
        ("disable_functions.txt", "1:/a/\n".into()),
        ("enable-macros.txt", "2:b+\n".into()),
        ("enabled_web.conf", "3:/c/\n".into()),
        ("librules.a", "!<arch>\n\0".into()),
    ];
    let mut options = LoadOptions::default();
    (options.format, options.strict) = (Some(Format::Patterns), true);
    let set = read(&files, &[], &options);
    assert_eq!(set.rules_report().compiled, 3);
    assert_notes(&set.rules_report().notices, &[]);
}
