//! Whole rule sets as inputs: bundles and archives.

use std::fs;

use crate::common::Sandbox;
use crate::harness::{Daemon, WATCH, check_result_against, files_in, put, sandbox, status_of};

const LICENCE: &str = "Permission is granted to use these rules (as they are).\nNo warranty.\n";

fn rule(sid: u32, pattern: &str) -> String {
    format!("alert tcp any any -> any any (msg:\"m\"; pcre:\"/{pattern}/\"; sid:{sid};)\n")
}

fn tarball(members: &[(&str, &str)]) -> Vec<u8> {
    let packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut archive = tar::Builder::new(packer);
    for (name, text) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap()
}

#[track_caller]
fn check(sandbox: &Sandbox, name: &str, rules: &[&str]) {
    check_result_against(sandbox, name, rules.concat().as_bytes());
}

#[test]
fn a_bundle_has_one_result_that_follows_its_files() {
    let sandbox = sandbox();
    let [a, b, c] = [rule(1, "abc+"), rule(2, "de[fg]"), rule(3, "xyz")];
    for (name, text) in [("a.rules", &*a), ("sub/b.rules", &b), ("LICENSE.txt", LICENCE)] {
        put(&sandbox, &format!("vendors/et/{name}"), text);
    }
    put(&sandbox, "vendors/et/deleted.rules", rule(9, "excluded"));
    put(&sandbox, "vendors/own.rules", &c);
    let daemon = Daemon::start(&sandbox, "--effort quick --bundle vendors/* --exclude deleted.*");
    sandbox.run("wait out --timeout 3m").exits(0);
    check(&sandbox, "vendors/et", &[&a, &b]);
    check(&sandbox, "vendors/own.rules", &[&c]);
    assert_eq!(files_in(&sandbox, "out/vendors").len(), 6);

    put(&sandbox, "vendors/et/c.rules", c.clone() + &rule(4, "(a+)\\1"));
    sandbox.run("wait out in/vendors/et/c.rules --timeout 3m").exits(0);
    check(&sandbox, "vendors/et", &[&a, &b, &c]);
    daemon.expect_log("c.rules:2");
    drop(daemon);

    fs::remove_dir_all(sandbox.path("in/vendors/et")).unwrap();
    fs::create_dir(sandbox.path("in/vendors/et")).unwrap();
    sandbox.run(&format!("{WATCH} --once --effort quick --bundle vendors/* --prune")).exits(1);
    assert_eq!(status_of(&sandbox, "vendors/et")["state"], "failed");
    check(&sandbox, "vendors/et", &[&a, &b, &c]);
    sandbox
        .run(&format!("{WATCH} --once --effort quick --bundle vendors/* --allow-empty"))
        .exits(0);
}

#[test]
fn an_archive_is_one_input_and_a_cut_one_leaves_the_last_result() {
    let sandbox = sandbox();
    let [a, b] = [rule(1, "abc+"), rule(2, "de[fg]")];
    let monday = tarball(&[("rules/b.rules", &b), ("rules/a.rules", &a), ("LICENSE.txt", LICENCE)]);
    put(&sandbox, "et.tar.gz", &monday);
    let once = || sandbox.run(&format!("{WATCH} --once"));
    once().exits(0);
    for leftover in [&monday[..monday.len() - 5], &tarball(&[("LICENSE.txt", LICENCE)]), b""] {
        put(&sandbox, "et.tar.gz", leftover);
        once().exits(1).says("last good result");
        check(&sandbox, "et.tar.gz", &[&a, &b]);
    }
    let tuesday = tarball(&[("rules/a.rules", &format!("# Tuesday\n{a}")), ("rules/b.rules", &b)]);
    put(&sandbox, "et.tar.gz", tuesday);
    once().exits(0).says("reused");
}

#[test]
fn an_error_page_leaves_the_last_result() {
    let sandbox = sandbox();
    let inputs = [("a.pcre", "a.pcre"), ("set", "set/b.pcre")];
    let once = || sandbox.run(&format!("{WATCH} --once --effort quick --bundle set --format pcre"));
    put(&sandbox, "set/c.pcre", "3:/c/\n");
    inputs.iter().for_each(|(_, file)| put(&sandbox, file, "1:/alpha/\n"));
    once().exits(0);
    for page in ["404: Not Found", "<html><body>Back soon</body></html>", r#"{"message":"later"}"#]
    {
        inputs.iter().for_each(|(_, file)| put(&sandbox, file, page));
        once().exits(1).says("failed download");
        for (name, _) in inputs {
            assert_eq!(status_of(&sandbox, name)["state"], "failed");
            sandbox.pipe(&format!("scan out/{name}.srab -"), b"alpha").prints("\t1\n");
        }
    }
}

#[test]
fn archives_and_links_to_folders_give_what_the_command_gives() {
    let sandbox = sandbox();
    let inner = tarball(&[("b.rules", &rule(2, "de[fg]")), ("list.pcre", "/ghi/\n")]);
    put(&sandbox, "twice.tar.gz.xz", liblzma::encode_all(&inner[..], 0).unwrap());
    put(&sandbox, "set/vendor.tgz", &inner);
    put(&sandbox, "set/words.pcre.zst", zstd::encode_all(&b"jk+l\n"[..], 1).unwrap());
    put(&sandbox, "set/.v2/a.inc", rule(1, "abc+"));
    put(&sandbox, "set/snort.conf", "include current/a.inc\n");
    for (link, target) in [("in/set/current", ".v2"), ("in/set/again", ".")] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    sandbox.run(&format!("{WATCH} --once --effort quick --strict --bundle set")).exits(0);
    for (name, hits) in [("twice.tar.gz.xz", 2), ("set", 4)] {
        sandbox.run(&format!("verify in/{name} out/{name}.srab")).exits(0);
        let scan = sandbox.pipe(&format!("scan out/{name}.srab -"), b"abc def ghi jkl");
        assert_eq!(scan.stdout.lines().count(), hits);
        let report = sandbox.json(&format!("out/{name}.report.json")).to_string();
        assert!(report.contains(r#""notices":[]"#), "{report}");
    }
}
