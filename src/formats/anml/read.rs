//! Walks the XML of an ANML file.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::network::{Element, Network, Start};
use super::symbols;
use crate::automata::Nfa;
use crate::formats::limits::NESTING;
use crate::formats::text::{Fault, Locate, Parsed, excerpt};

/// The kind of an open XML element.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Document,
    Anml,
    Network,
    Element,
    Leaf,
    /// Descriptions and drawing hints, whatever they hold.
    Ignored,
}

/// The text of a file that is not UTF-8 and declares itself to be Latin-1. Windows-1252 differs from
/// that only in the bytes 0x80 to 0x9f.
pub(crate) fn latin1_text(content: &[u8]) -> Option<String> {
    let length = memchr::memmem::find(content.strip_prefix(b"<?xml")?, b"?>")?;
    let declaration = str::from_utf8(&content[..length + 5]).ok()?.to_ascii_lowercase();
    let encoding = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let is_latin1 = match encoding {
        "iso-8859-1" | "iso8859-1" | "latin1" | "latin-1" => true,
        "windows-1252" | "cp1252" => !content.iter().any(|byte| (0x80..0xa0).contains(byte)),
        _ => false,
    };
    let is_readable = is_latin1 && str::from_utf8(content).is_err() && !content.contains(&0);
    is_readable.then(|| content.iter().copied().map(char::from).collect())
}

pub(crate) fn read(text: &str) -> Parsed<Nfa> {
    let mut xml = Reader::from_str(text);
    let from = |offset: u64| &text[text.floor_char_boundary(offset as usize)..];
    let mut network = Network::default();
    let mut open: Vec<(Within, &str)> = Vec::new();
    let mut has_network = false;
    loop {
        let place = from(xml.buffer_position());
        let event =
            xml.read_event().map_err(|error| malformed(from(xml.error_position()), error))?;
        match &event {
            Event::Start(start) | Event::Empty(start) => {
                let parent = open.last().map_or(Within::Document, |&(kind, _)| kind);
                let kind = enter(&XmlTag { start, place }, parent, &mut network)?;
                has_network |= kind == Within::Network;
                if matches!(event, Event::Start(_)) {
                    open.push((kind, place));
                    NESTING.check(open.len()).at(place)?;
                }
            }
            Event::End(_) => drop(open.pop()),
            // What is left of a tag that has lost its `<`.
            Event::Text(stray) if open.last().is_none_or(|&(kind, _)| kind != Within::Ignored) => {
                let stray = place[..stray.len()].trim();
                if stray.contains('>') {
                    return Err(Fault::expected("an XML element", stray));
                }
            }
            Event::Eof => break,
            _ => {}
        }
    }
    match open.last() {
        Some((_, place)) => Err(Fault::at(place, "the file ends before this element is closed")),
        None if has_network => network.finish(),
        None => Err(Fault::new("expected an `<automata-network>`, found none")),
    }
}

fn malformed(place: &str, error: impl ToString) -> Fault {
    let detail: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Fault::at(place, format_args!("malformed XML: {detail}"))
}

fn enter<'a>(tag: &XmlTag<'_, 'a>, parent: Within, network: &mut Network<'a>) -> Parsed<Within> {
    Ok(match (parent, tag.start.local_name().into_inner()) {
        (Within::Ignored, _) | (_, "description" | "layout") => Within::Ignored,
        (Within::Document, "anml") => Within::Anml,
        (Within::Document | Within::Anml, "automata-network") => Within::Network,
        (Within::Network, "state-transition-element") => {
            network.add(element(tag)?, tag.place)?;
            Within::Element
        }
        (Within::Element, "activate-on-match") => {
            network.activate(tag.required("element")?, tag.place)?;
            Within::Leaf
        }
        (Within::Element, "report-on-match") => {
            network
                .report(tag.optional("reportcode")?.filter(|code| !code.is_empty()), tag.place)?;
            Within::Leaf
        }
        (_, name) => return Err(Fault::at(tag.place, unexpected(name, parent))),
    })
}

fn unexpected(name: &str, parent: Within) -> String {
    let wanted = match parent {
        Within::Document | Within::Anml => "`<automata-network>`",
        Within::Network => "`<state-transition-element>`",
        Within::Element => "`<activate-on-match>` or `<report-on-match>`",
        Within::Leaf | Within::Ignored => "no element here",
    };
    let refused = match name {
        "counter" => "ANML counters are not supported: ",
        "and" | "or" | "nand" | "nor" | "inverter" | "not" => "ANML gates are not supported: ",
        _ if name.contains("-of-") => "ANML gates are not supported: ",
        _ if name.contains("macro") => "ANML macros are not supported: ",
        _ => "",
    };
    format!("{refused}expected {wanted}, found {}", excerpt(&format!("<{name}>")))
}

fn element(tag: &XmlTag) -> Parsed<Element> {
    if tag.flag("latch")? {
        return Err(Fault::at(tag.place, "latched ANML elements are not supported"));
    }
    let start = match tag.optional("start")?.as_deref() {
        None | Some("none" | "") => Start::Never,
        Some("start-of-data") => Start::FirstByte,
        Some("all-input") => Start::EveryByte,
        Some(other) => return Err(tag.wrong("start `none`, `start-of-data` or `all-input`", other)),
    };
    let set = tag.required("symbol-set")?;
    let wrong_set = || tag.wrong("a symbol set such as `*`, `a` or `[^\\x00-\\x1f]`", &set);
    Ok(Element {
        id: tag.required("id")?,
        symbols: symbols::parse(&set).ok_or_else(wrong_set)?,
        start,
        reports_only_at_end: tag.flag("high-only-on-eod")?,
    })
}

struct XmlTag<'e, 'a> {
    start: &'e BytesStart<'a>,
    /// The text from this tag on.
    place: &'a str,
}

impl XmlTag<'_, '_> {
    fn optional(&self, name: &str) -> Parsed<Option<String>> {
        let mut found = None;
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(self.place, error))?;
            if attribute.key.into_inner() == name {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                let value = value.map_err(|error| malformed(self.place, error))?;
                if found.replace(value.into_owned()).is_some() {
                    return Err(malformed(self.place, format_args!("`{name}` is given twice")));
                }
            }
        }
        Ok(found)
    }

    fn required(&self, name: &str) -> Parsed<String> {
        let missing = || Fault::at(self.place, format_args!("expected the attribute `{name}`"));
        self.optional(name)?.ok_or_else(missing)
    }

    fn flag(&self, name: &str) -> Parsed<bool> {
        match self.optional(name)?.as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1") => Ok(true),
            Some(other) => Err(self.wrong(&format!("{name} `true` or `false`"), other)),
        }
    }

    fn wrong(&self, wanted: &str, value: &str) -> Fault {
        Fault::at(self.place, format_args!("expected {wanted}, found {}", excerpt(value)))
    }
}
