//! The sets behind `\p{...}`. The data is that of regex-syntax, and the names are PCRE2's.

use std::sync::{LazyLock, Mutex, PoisonError};

use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashMap;

use crate::automata::SymbolSet;

/// regex-syntax knows more names than PCRE2, such as `Letter`, so those of PCRE2 are listed.
const GENERAL_CATEGORIES: &str = "c cc cf cn co l lc ll lm lo lt lu m mc me mn n nd nl no \
    p pc pd pe pf pi po ps s sc sk sm so z zl zp zs";
const BINARY_PROPERTIES: &str = "any ascii ahex asciihexdigit alpha alphabetic bidic bidicontrol \
    cased ci caseignorable cwcf changeswhencasefolded \
    cwcm changeswhencasemapped cwl changeswhenlowercased cwt changeswhentitlecased \
    cwu changeswhenuppercased dash di defaultignorablecodepoint dep deprecated dia diacritic \
    emoji ebase emojimodifierbase ecomp emojicomponent emod emojimodifier epres emojipresentation \
    ext extender extpict extendedpictographic grbase graphemebase grext graphemeextend \
    grlink graphemelink hex hexdigit idc idcontinue ids idstart \
    idcompatmathcontinue idcompatmathstart ideo ideographic idsb idsbinaryoperator \
    idst idstrinaryoperator idsu idsunaryoperator joinc joincontrol \
    loe logicalorderexception lower lowercase math mcm modifiercombiningmark \
    nchar noncharactercodepoint patsyn patternsyntax patws patternwhitespace \
    pcm prependedconcatenationmark qmark quotationmark radical ri regionalindicator \
    sd softdotted sterm sentenceterminal space wspace whitespace term terminalpunctuation \
    uideo unifiedideograph upper uppercase vs variationselector xidc xidcontinue xids xidstart";
/// regex-syntax has no data on these.
const BIDI_CLASSES: &str =
    "al an b bn cs en es et fsi l lre lri lro nsm on pdf pdi r rle rli rlo s ws";

/// Why a name gives no set.
pub(super) enum Missing {
    /// PCRE2 does not know the name either.
    Unknown,
    /// PCRE2 knows it. The text says which kind of property it is.
    Unsupported(&'static str),
}

/// `\h`
pub(super) fn horizontal_space() -> SymbolSet {
    known("zs").union(&SymbolSet::from_iter([0x09, 0x180e]))
}

/// `\v`
pub(super) fn vertical_space() -> SymbolSet {
    SymbolSet::from_ranges([(0x0a, 0x0d), (0x85, 0x85), (0x2028, 0x2029)])
}

/// A name as it is compared: in lower case, and without white space, hyphens and underscores.
pub(super) fn normalised(name: &[u8]) -> String {
    let significant = name.iter().filter(|byte| !b" \t\n\x0b\x0c\r-_".contains(byte));
    significant.map(|&byte| char::from(byte.to_ascii_lowercase())).collect()
}

/// The set of a property that this module is known to have.
pub(super) fn known(name: &str) -> SymbolSet {
    property(name, false).unwrap_or_else(|_| unreachable!("{name} is a property"))
}

/// The set of `\p{name}`, where `name` has been [`normalised`].
pub(super) fn property(name: &str, caseless: bool) -> Result<SymbolSet, Missing> {
    // A rule set asks for the same few sets thousands of times. Only valid names are kept, so the
    // cache stays small.
    static CACHE: LazyLock<Mutex<FxHashMap<String, SymbolSet>>> = LazyLock::new(Mutex::default);
    let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    let name = if caseless && matches!(name, "lu" | "ll" | "lt") { "lc" } else { name };
    if let Some(set) = cache().get(name) {
        return Ok(set.clone());
    }
    let set = look_up(name)?;
    cache().insert(name.to_owned(), set.clone());
    Ok(set)
}

fn look_up(name: &str) -> Result<SymbolSet, Missing> {
    let is_in = |list: &str, name| list.split(' ').any(|listed| listed == name);
    let bidi_class = |class| match is_in(BIDI_CLASSES, class) {
        true => Err(Missing::Unsupported("the Unicode property Bidi_Class")),
        false => Err(Missing::Unknown),
    };
    let union =
        |names: &[&str]| SymbolSet::union_of(&Vec::from_iter(names.iter().map(|it| known(it))));
    let set = match name.split_once([':', '=']) {
        Some(("sc" | "script", name)) => script(name),
        Some(("scx" | "scriptextensions", name)) => script_with_extensions(name),
        Some(("bc" | "bidiclass", class)) => return bidi_class(class),
        Some(_) => None,
        None => match name {
            "incb" => return Err(Missing::Unsupported("the Unicode property InCB")),
            // PCRE2 has only those of Unicode's mirrored characters that have a mirror image.
            "bidim" | "bidimirrored" => {
                return Err(Missing::Unsupported("the Unicode property Bidi_Mirrored"));
            }
            "cs" => Some(SymbolSet::default()),
            "l&" => Some(known("lc")),
            "xan" => Some(union(&["l", "n"])),
            "xwd" => Some(union(&["l", "n", "mn", "pc"])),
            "xsp" | "xps" => Some(horizontal_space().union(&vertical_space())),
            "xuc" => {
                let signs = ['$', '@', '`'].map(|sign| (sign.into(), sign.into()));
                Some(SymbolSet::from_ranges(signs.into_iter().chain([(0xa0, char::MAX.into())])))
            }
            _ if is_in(GENERAL_CATEGORIES, name) => data(&format!("gc={name}")),
            _ if is_in(BINARY_PROPERTIES, name) => data(name),
            _ if let Some(class) = name.strip_prefix("bidi") => return bidi_class(class),
            _ => script_with_extensions(name),
        },
    };
    set.ok_or(Missing::Unknown)
}

fn script(name: &str) -> Option<SymbolSet> {
    match name {
        "unknown" | "zzzz" => Some(known("cn").union(&known("co"))),
        // regex-syntax would drop a leading `is`, which PCRE2 does not.
        _ if name.starts_with("is") || !name.bytes().all(|byte| byte.is_ascii_lowercase()) => None,
        _ => data(&format!("sc={name}")),
    }
}

/// To PCRE2 a character keeps its script even if its extensions do not list it, as happens with the
/// scripts Common and Inherited.
fn script_with_extensions(name: &str) -> Option<SymbolSet> {
    Some(script(name)?.union(&data(&format!("scx={name}")).unwrap_or_default()))
}

/// What regex-syntax has for `\p{query}`. It offers its tables only through its parser.
fn data(query: &str) -> Option<SymbolSet> {
    match regex_syntax::parse(&format!(r"\p{{{query}}}")).ok()?.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(SymbolSet::from_ranges(
            class.iter().map(|it| (it.start().into(), it.end().into())),
        )),
        HirKind::Literal(only) => {
            Some(str::from_utf8(&only.0).ok()?.chars().map(u32::from).collect())
        }
        _ => None,
    }
}
