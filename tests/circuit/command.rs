//! What the command writes, says and refuses.

use crate::{has, tool, with_file};

const RULES: &str = "7:/user=[^&]{200}/\n8:/\\.php$/\n9:/(.+)=\\1/\n";

fn hit_lines(verilog: &str) -> Vec<&str> {
    verilog.lines().filter(|line| line.starts_with("// hit[")).collect()
}

#[test]
fn summary_report_and_header_tell_the_same() {
    let sandbox = with_file("set.pcre", RULES);
    let ran = sandbox.run("circuit set.pcre --report report.json --module ids").exits(0);
    let report = sandbox.json("report.json");
    assert_eq!(report["hits"], serde_json::json!(["7", "8"]));
    assert_eq!(hit_lines(&ran.stdout), ["// hit[0] 7", "// hit[1] 8"]);
    assert_eq!(
        (&report["latency"], &report["rules"]["skipped"][0]["id"]),
        (&2.into(), &"9".into())
    );
    assert_eq!(
        (&report["verified"]["plan"], &report["verified"]["netlist"]),
        (&"proved".into(), &"tested".into())
    );
    let [luts, one_hot] = ["estimate", "one_hot"].map(|key| report[key]["luts"].as_u64().unwrap());
    assert!(luts < one_hot / 2, "{report}");
    ran.prints("module ids (")
        .prints(&format!(" {luts} LUTs"))
        .prints("// skipped: rule 9")
        .says(&format!("about {luts} LUTs"))
        .says("1 skipped")
        .says("[0] 7, [1] 8");
}

#[test]
fn a_result_remembers_what_its_circuit_lacks() {
    let sandbox = with_file("set.pcre", RULES);
    sandbox.run("reduce set.pcre --effort quick -o set.srab").exits(0);
    let ran = sandbox.run("circuit set.srab").exits(0).prints("// skipped: rule 9");
    assert_eq!(hit_lines(&ran.stdout), ["// hit[0] 7", "// hit[1] 8"]);
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let sandbox = with_file("set.pcre", RULES);
    for flags in ["", "--target generic"] {
        let [first, second] =
            [0, 1].map(|_| sandbox.run(&format!("circuit secrets.pcre {flags}")).exits(0));
        assert!(first.stdout.contains("endmodule") && first.stdout == second.stdout);
    }
}

#[test]
fn an_input_that_is_not_over_bytes_is_refused() {
    let wide = "@SRA\n%Initial p\n%Final q\np 256 */* q\n";
    let bits = "@NFA-bits\n%Initial q0\n%Final q1\nq0 a0 & !a1 q1\n";
    let named = "@NFA-explicit\n%Initial q0\n%Final q1\nq0 open q1\n";
    for (name, text, cause) in [
        ("a.sra", wide, "above 255"),
        ("b.mata", bits, "bit vectors"),
        ("c.mata", named, "named symbols"),
    ] {
        let sandbox = with_file(name, text);
        sandbox
            .run(&format!("circuit {name} -o out.v"))
            .exits(1)
            .says(name)
            .says("reads bytes")
            .says(cause);
        assert!(!sandbox.path("out.v").exists());
    }
}

#[test]
fn a_module_name_must_be_an_identifier() {
    let sandbox = with_file("set.pcre", RULES);
    for name in [
        "a;b", "9lives", "wire", "logic", "bool", "wreal", "wone", "ünï", "a//", "hit", "word12",
        "in3_a_d1",
    ] {
        sandbox.run(&format!("circuit set.pcre --module {name}")).exits(2).says("the module name");
    }
    sandbox.run("circuit set.pcre --module word_matcher").exits(0);
    sandbox.run("circuit set.pcre -o set.pcre").exits(2).says("overwrite");
}

#[test]
fn a_rule_id_stays_in_its_comment() {
    let text = "@SRA\n%Initial p\n%Match \"a\\u{a}endmodule */ `x \\\\\" q\np 97 */* q\n";
    let sandbox = with_file("odd.sra", text);
    let ran = sandbox.run("circuit odd.sra").exits(0);
    assert_eq!(hit_lines(&ran.stdout), [r"// hit[0] a\x0aendmodule \x2a/ \x60x \x5c"]);
}

#[test]
fn a_very_long_id_goes_on_in_further_comment_lines() {
    let (plain, escaped) = ("x".repeat(16_400), "é".repeat(9_000));
    let text = format!("@SRA\n%Initial p\n%Match {plain} q\n%Match \"{escaped}\" q\np 97 */* q\n");
    let sandbox = with_file("long.sra", &text);
    sandbox.run("circuit long.sra -o out.v").exits(0);
    let joined = std::fs::read_to_string(sandbox.path("out.v")).unwrap().replace("\n// ...", "");
    let spelt = r"\xc3\xa9".repeat(9_000);
    assert!(hit_lines(&joined) == [format!("// hit[0] {plain}"), format!("// hit[1] {spelt}")]);
    if has(&["verilator", "iverilog"]) {
        assert_eq!(tool(&sandbox, "verilator --lint-only -Wall out.v").stderr, "");
        assert_eq!(tool(&sandbox, "iverilog -g2005 -Wall -o out out.v").stderr, "");
    }
}

#[test]
fn modules_are_clean_under_lint() {
    if !has(&["verilator", "iverilog"]) {
        return;
    }
    let sandbox = with_file("set.pcre", RULES);
    std::fs::write(sandbox.path("none.pcre"), "# No rules.\n").unwrap();
    std::fs::write(sandbox.path("all.pcre"), "1:/x*/\n2:/a^/\n").unwrap();
    for input in ["none.pcre", "all.pcre", "set.pcre", "web.rules"] {
        for flags in ["--target xilinx", "--target generic", "--style one-hot"] {
            sandbox.run(&format!("circuit {input} -o out.v {flags}")).exits(0);
            assert_eq!(tool(&sandbox, "verilator --lint-only -Wall out.v").stderr, "");
            assert_eq!(tool(&sandbox, "iverilog -g2005 -Wall -o out out.v").stderr, "");
        }
    }
}
