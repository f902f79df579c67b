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
