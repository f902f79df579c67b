//! Files are written whole or not at all.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use procfold::{Automaton, Format, LoadOptions};

use crate::{fixture, read, text};

fn doors() -> Automaton {
    read("a", fixture("doors.mata"))
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["a.MATA", "a.vtf", "a.tmb", "a.ba", "a.sra", "a.srab", "a.srab.gz", "a"];
    for path in names.map(|name| folder.path().join(name)) {
        doors().save(&path).unwrap();
        let mut options = LoadOptions::default();
        options.format = Format::from_path(&path);
        let loaded = Automaton::load(&path, &options).unwrap();
        assert_eq!(text(&loaded, Format::Sra), text(&doors(), Format::Sra));
    }
    assert!(fs::read(folder.path().join("a.srab.gz")).unwrap().starts_with(b"\x1f\x8b"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), names.len());
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let wide = read("a", "@NFA-intervals\nq0 \\true q0");
    for (name, cause) in [
        ("a.ba", "limit"),
        ("a.anml", "over bytes"),
        ("a.pcre", "not written"),
        ("a.png", "unknown extension"),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, "old").unwrap();
        assert!(wide.save(&path).unwrap_err().to_string().contains(cause), "{name}");
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }
    let message = doors().save(folder.path().join("missing/a.sra")).unwrap_err().to_string();
    assert!(
        message.ends_with("missing/a.sra: No such file or directory (os error 2)"),
        "{message}"
    );
}

#[test]
fn permissions_and_links_are_as_after_a_plain_write() {
    let folder = tempfile::tempdir().unwrap();
    let [plain, saved, link] =
        ["plain", "saved.sra", "link.sra"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&plain, "").unwrap();
    symlink("saved.sra", &link).unwrap();
    doors().save(&link).unwrap();
    assert_eq!(mode(&saved), mode(&plain));

    fs::set_permissions(&saved, Permissions::from_mode(0o640)).unwrap();
    doors().save(&link).unwrap();
    assert_eq!(mode(&saved), 0o640);
    assert!(link.is_symlink());
}
