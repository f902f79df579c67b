//! Files read the same however they were saved.

use crate::{error, fixture, fixtures, gzip, summary};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn as_saved_elsewhere(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        marked.clone().into(),
        marked.replace('\n', "\n\u{feff}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n\t").replace("\\ \t\n\n", "\\ \t\n").into(),
        text.replace("q1 ", "q1\t").into(),
        text.trim_end().into(),
        gzip(text.as_bytes()),
        gzip(&utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        [gzip(front), gzip(back)].concat(),
    ]
}

#[test]
fn every_fixture_survives_every_way_of_saving_and_naming_it() {
    let files = std::fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap());
    for file in files.filter(|file| file.path().is_file()) {
        let name = file.file_name().into_string().unwrap();
        let expected = summary(&name, fixture(&name));
        // Only its extension tells `.vtf`, where `#` ends a word, from `.mata`.
        let bare = if name.ends_with(".vtf") { &name } else { "-" };
        for (number, bytes) in as_saved_elsewhere(&fixture(&name)).iter().enumerate() {
            for name in [&name.to_uppercase(), &format!("příklad {name}.gz"), bare] {
                assert_eq!(summary(name, bytes), expected, "{name}, variant {number}");
            }
        }
    }
}

#[test]
fn a_legacy_encoding_is_tolerated_in_comments_only() {
    assert_eq!(summary("a", b"# caf\xe9\n@NFA\nq0 1 q0"), "%Initial; %Final; q0 1 q0");
    assert_eq!(
        error("a", b"@NFA\nq0 caf\xe9 q0"),
        "a:2:7: expected UTF-8 or UTF-16 text, found the byte 0xe9; save the file as UTF-8"
    );
}

#[test]
fn damage_below_the_text_is_reported() {
    let text = fixture("doors.mata");
    let packed = gzip(text.as_bytes());
    assert!(error("a.gz", &packed[..packed.len() - 5]).contains("compressed data cannot be read"));
    assert!(error("a", &utf16(&text, u16::to_le_bytes)[..41]).contains("damaged or cut short"));
    assert_eq!(error("a", text + "\0\0"), "a:10:1: expected text, found a zero byte");
}
