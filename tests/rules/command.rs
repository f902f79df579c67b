//! Rule sets through the commands.

use std::fs;

use crate::common::{Ran, Sandbox};

fn sandbox() -> Sandbox {
    Sandbox::with_files_of("examples/inputs")
}

#[test]
fn the_example_rules_are_exact_and_name_their_hits() {
    let sandbox = sandbox();
    sandbox.run("reduce web.rules --strict --effort quick -o web.srab").exits(0);
    // The second request straddles the first border between chunks.
    let long = format!("{}/../../etc/passwd", " ".repeat(65_530));
    for (name, text) in [("a", "GET /?id=1+UNION+SELECT+2"), ("b", &long), ("c", "GET / HTTP/1.1")]
    {
        fs::write(sandbox.path(name), text).unwrap();
    }
    let ran = sandbox.run("scan web.srab a b c").exits(0);
    assert_eq!(ran.stdout, "a\t1000001\nb\t1000020\nb\t1000021\n");
    assert_eq!(sandbox.run("scan web.srab c").exits(0).stdout, "");
    let ran = sandbox.pipe("scan secrets.pcre - --strict", b"password = 'correct-horse'");
    assert_eq!(ran.exits(0).stdout, "-\tquoted-password\n");
}

#[test]
fn an_unreadable_file_fails_the_run_but_not_the_other_files() {
    let sandbox = sandbox();
    fs::write(sandbox.path("tab\tbed"), "/etc/shadow").unwrap();
    let output = sandbox.command("scan web.rules missing .").arg("tab\tbed").output().unwrap();
    let ran = crate::common::Ran::from(output).exits(1).says("error: missing: ").says("error: .: ");
    assert_eq!(ran.stdout, "tab\\tbed\t1000021\n");
    sandbox.run("scan - -").exits(2);
}

#[test]
fn a_plain_automaton_accepts_whole_words() {
    let sandbox = sandbox();
    let accepts = |symbols: [&str; 2], flags: &str, word: &str| {
        let [first, second] = symbols;
        let text = format!("@NFA-explicit\n%Initial p\n%Final r\np {first} q\nq {second} r\n");
        fs::write(sandbox.path("two.mata"), text).unwrap();
        let ran = sandbox.pipe(&format!("scan two.mata - {flags}"), word.as_bytes()).exits(0);
        assert_eq!(ran.stderr.contains("is not a symbol"), word.contains('?'), "{ran:?}");
        ran.stdout == "-\taccept\n"
    };
    assert!(accepts(["97", "98"], "", "ab"));
    assert!(!accepts(["97", "98"], "", "ab\n"));
    assert!(accepts(["300", "7"], "--symbols", "300 7\n"));
    assert!(!accepts(["3", "7"], "--symbols", "37"));
    assert!(accepts(["x", "y"], "", "xy\n"));
    assert!(accepts(["open", "close"], "", "open\r\n close\n"));
    assert!(!accepts(["open", "close"], "", "open close ?"));
    assert!(accepts(["\"log in\"", "quit"], "", "log in\nquit\n"));
}

#[test]
fn a_result_says_what_it_lacks() {
    let sandbox = sandbox();
    fs::create_dir(sandbox.path("set")).unwrap();
    fs::write(sandbox.path("set/a.pcre"), "1:/a(/\n2:/(\\w+)=\\1/\n3:/b/\n4:/c(/\n").unwrap();
    let summary = "it lacks the 2 skipped and widens the 1 approximated; compiling is tested";
    for result in ["r.sra", "r.srab"] {
        let ran = sandbox.run(&format!("reduce set --approximate -o {result}")).exits(0);
        let ran = ran.says("warning: set/a.pcre:4: rule 4 skipped").says(summary).says(" edges (");
        assert!(!ran.stderr.contains("for every input"), "{ran:?}");
        sandbox.run(&format!("verify set {result} --approximate")).exits(0).prints(summary);

        let ran = sandbox.pipe(&format!("scan {result} -"), b"b").exits(0).says("2 skipped");
        assert_eq!((ran.stdout.as_str(), ran.stderr.lines().count()), ("-\t3\n", 1));
        sandbox.run(&format!("info {result}")).exits(0).prints("a.pcre, line 4: rule 4: invalid");
        let rules = &sandbox.run(&format!("info {result} --json")).exits(0).json()["rules"];
        assert!(rules["skipped"][1]["id"] == "4" && rules["approximated"][0]["line"] == 2);
    }
    let mut from_within = sandbox.command("reduce . --out-dir ../out");
    assert!(from_within.current_dir(sandbox.path("set")).output().unwrap().status.success());
    assert_eq!(sandbox.json("out/set.report.json")["rules"]["skipped"][0]["member"], "a.pcre");
}

#[test]
fn simplifying_a_network_adds_no_element() {
    let (sandbox, mut rng) = (sandbox(), fastrand::Rng::with_seed(1));
    let elements = |name: &str| {
        String::from_utf8(sandbox.read(name)).unwrap().matches("<state-transition-element").count()
    };
    let mut saved = 0;
    for _ in 0..20 {
        let atom = |_| rng.choice(["a", "b", "[ab]", "[bc]", "c?", "(a|bc)", ".", "b+"]).unwrap();
        let atoms: Vec<_> = (0..24).map(atom).collect();
        let list: String =
            atoms.chunks(4).map(|atoms| format!("1:/x{}/\n", atoms.concat())).collect();
        fs::write(sandbox.path("a.pcre"), list).unwrap();
        sandbox.run("convert a.pcre a.anml").exits(0);
        sandbox.run("convert a.anml b.anml --simplify").exits(0).says("elements: ");
        sandbox.run("verify a.pcre b.anml").exits(0).prints("proved");
        saved += elements("a.anml").checked_sub(elements("b.anml")).expect("no more elements");
    }
    assert!(saved > 0);
    fs::write(sandbox.path("a.pcre"), "7:/^$/\n").unwrap();
    sandbox.run("convert a.pcre a.anml").exits(0).says("empty input, which matches 7");
}

#[test]
fn scan_refuses_a_file_that_is_also_its_output() {
    let sandbox = sandbox();
    for (name, text) in [("list.pcre", "1:/entry/\n"), ("log", "entry\n"), ("other", "entry\n")] {
        fs::write(sandbox.path(name), text).unwrap();
    }
    fs::hard_link(sandbox.path("log"), sandbox.path("same")).unwrap();
    let scan = |files: &str, output: &str| {
        let open = |name| fs::File::options().read(true).append(true).open(sandbox.path(name));
        let mut command = sandbox.command(&format!("scan list.pcre {files}"));
        command.stdin(open("log").unwrap()).stdout(open(output).unwrap());
        Ran::from(command.output().unwrap())
    };
    scan("same --lines", "log").exits(1).says("same: the input file is also the output");
    scan("-", "log").exits(1).says("standard input: the input file is also the output");
    scan("log other", "log").exits(1);
    assert_eq!(sandbox.read("log"), b"entry\nother\t1\n");
    scan("/dev/null", "/dev/null").exits(0);
}

#[test]
fn utf8_mode_for_a_whole_list_reaches_each_kind_of_result() {
    let sandbox = sandbox();
    fs::write(sandbox.path("a.pcre"), "/pr[éè]t.{2}!/i\n").unwrap();
    fs::write(
        sandbox.path("log"),
        ["PRÈT€😀!\nprêt€😀!\nprét€!\nprét".as_bytes(), b"\xff\xff!\n"].concat(),
    )
    .unwrap();
    fs::write(sandbox.path("other"), "prêt à porter\nprés\n").unwrap();
    let scan = |result: &str| sandbox.run(&format!("scan {result} log --lines")).exits(0);
    assert_eq!(scan("a.pcre").says("--utf8").stdout, "");
    assert_eq!(scan("a.pcre --utf8").stdout, "log:1\t1\n");
    for (command, result) in [("reduce", "a.srab"), ("table", "a.pft")] {
        sandbox.run(&format!("{command} a.pcre --utf8 -o {result}")).exits(0);
        assert_eq!(scan(result).stdout, "log:1\t1\n");
        sandbox.run(&format!("verify a.pcre {result} --utf8")).exits(0);
        sandbox.run(&format!("verify a.pcre {result}")).exits(1);
    }
    sandbox.run("filter a.pcre --utf8 --sample other --lines --max-edges 30 -o f.srab").exits(0);
    assert!(scan("f.srab").stdout.starts_with("log:1\t1\n"));
}

#[test]
fn the_daemon_compiles_a_list_again_when_utf8_is_set() {
    let sandbox = sandbox();
    fs::create_dir(sandbox.path("in")).unwrap();
    fs::write(sandbox.path("in/a.pcre"), "/^.$/\n").unwrap();
    fs::write(sandbox.path("p.toml"), "utf8 = true\n").unwrap();
    for (flags, hits) in [("", ""), ("--config p.toml", "-\t1\n")] {
        sandbox.run(&format!("watch in --out out --once --effort quick {flags}")).exits(0);
        assert_eq!(sandbox.pipe("scan out/a.pcre.srab -", "é".as_bytes()).exits(0).stdout, hits);
    }
}

#[test]
fn losing_the_alphabet_of_characters_gets_a_warning() {
    let sandbox = sandbox();
    fs::write(sandbox.path("u.mata"), "@NFA-intervals\n%Initial p\n%Final q\np [é] q\n").unwrap();
    sandbox.run("convert u.mata u.ba").exits(0).says("reads bytes");
    sandbox.run("verify u.mata u.ba").exits(0).says("only one of them reads its input as UTF-8");
    sandbox.run("circuit u.mata").exits(1).says("%Alphabet-numbers");
    sandbox.run("convert u.mata - --to mata").exits(0).prints("@NFA-explicit\n%Alphabet-utf\n");
}
