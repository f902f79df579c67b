//! Recognises what a web server sends in place of the file that was asked for.
//!
//! Almost any text is a valid list of bare patterns, and real lists do hold lines such as
//! `<script[^>]*>`, `{"cmd":` or `Access denied`. So a single line proves nothing here. The file as
//! a whole must have the shape of a page, of one JSON value or of a status line.

use serde::de::IgnoredAny;

use crate::base::skip_blanks;

/// How much of each end of a file is looked at.
const SAMPLE_BYTES: usize = 1 << 16;

/// What patterns are full of, and what the text of a page hardly ever holds.
const PATTERN_SIGNS: [&str; 17] = [
    "[^", ".*", ".+", "]*", "]+", "]{", "(?", ")?", r"\s", r"\S", r"\d", r"\w", r"\b", r"\x",
    r"\.", r"\(", r"\[",
];

/// The reason phrases of HTTP's statuses other than success, and what common proxies say instead.
const PHRASES: &str = "moved permanently,moved temporarily,object moved,document moved,see other,\
    not modified,temporary redirect,permanent redirect,redirecting,bad request,invalid request,\
    unauthorized,authorization required,authentication required,payment required,forbidden,\
    not found,page not found,file not found,method not allowed,not acceptable,\
    proxy authentication required,request timeout,request time out,length required,\
    precondition failed,payload too large,content too large,request entity too large,uri too long,\
    unsupported media type,range not satisfiable,misdirected request,unprocessable entity,\
    unprocessable content,upgrade required,too many requests,unavailable for legal reasons,\
    internal server error,internal error,server error,not implemented,bad gateway,\
    service unavailable,service temporarily unavailable,the service is unavailable,gateway timeout,\
    gateway time out,insufficient storage,network authentication required,access denied,\
    accessdenied,no healthy upstream,upstream request timeout,no available server,\
    default backend,retry later,try again later,bad credentials,invalid token,invalid oinkcode,\
    no input file specified,no such file or directory,an error occurred,something went wrong";

/// Messages that go on with details of their own.
const OPENINGS: [&str; 8] = [
    "upstream connect error",
    "rate limit exceeded",
    "rate limit reached",
    "api rate limit",
    "found redirecting to",
    "curl 22",
    "couldn t find the requested",
    "the requested url",
];

/// Why `text` is taken for a failed download, if it is.
pub(crate) fn failed_download(text: &[u8]) -> Option<String> {
    let kind = kind(text)?;
    Some(format!("it holds {kind}, as after a failed download"))
}

/// Whether `text` is a failed download and cannot just as well be a document that someone keeps.
pub(crate) fn reports_error(text: &[u8]) -> bool {
    kind(text).is_some_and(|kind| {
        [HTML, STATUS, POINTER].contains(&kind)
            || speaks_of_error(&lowered(head(skip_blanks(text))))
    })
}

const HTML: &str = "an HTML page";
const XML: &str = "an XML document";
const JSON: &str = "a JSON document";
const STATUS: &str = "a web server's status line";
const POINTER: &str = "a Git LFS pointer";

fn kind(text: &[u8]) -> Option<&'static str> {
    let text = skip_blanks(text);
    match text.first()? {
        b'#' => None,
        b'<' => markup(text),
        b'{' | b'[' => is_json(text).then_some(JSON),
        _ if text.starts_with(b"version https://git-lfs.github.com/spec/") => Some(POINTER),
        _ => is_status(&String::from_utf8_lossy(head(text))).then_some(STATUS),
    }
}

fn head(text: &[u8]) -> &[u8] {
    &text[..text.len().min(SAMPLE_BYTES)]
}

fn lowered(text: &[u8]) -> String {
    String::from_utf8_lossy(text.trim_ascii()).to_ascii_lowercase()
}

fn has_pattern_sign(text: &str) -> bool {
    PATTERN_SIGNS.iter().any(|sign| text.contains(sign))
}

/// The words of `text` in lower case, with one space between them.
fn words(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_ascii_lowercase()
}

fn speaks_of_error(text: &str) -> bool {
    let words = format!(" {} ", words(text));
    let hints = [
        "error",
        "errors",
        "message",
        "rate limit",
        "maintenance",
        "log in",
        "sign in",
        "cannot get",
    ];
    PHRASES.split(',').chain(OPENINGS).chain(hints).any(|it| words.contains(&format!(" {it} ")))
}

/// Whether a tag is left open where the next one starts, as in the two patterns `<body onload=`
/// and `<iframe`.
fn has_open_tag(markup: &str) -> bool {
    let is_open = |tag: &str| {
        let is_tag = tag.starts_with(|c: char| c.is_ascii_alphabetic());
        is_tag && tag.ends_with(['\n', '\r']) && !tag.contains('>')
    };
    markup.rsplit_once('<').is_some_and(|(before, _)| before.split('<').skip(1).any(is_open))
}

/// Which kind of document `text` is, given that it starts with `<`. The more clearly it opens as a
/// document, the less is asked of the rest, which may be cut short.
fn markup(text: &[u8]) -> Option<&'static str> {
    let (page, end) = (lowered(head(text)), lowered(&text[text.len() - head(text).len()..]));
    let mut rest = page.as_str();
    while let Some((_, after)) = rest.strip_prefix("<!--").and_then(|it| it.split_once("-->")) {
        rest = after.trim_start();
    }
    let (tag, body) = rest.strip_prefix('<')?.split_once('>')?;
    let name = tag.split_ascii_whitespace().next()?;
    let is_declared = matches!(name, "!doctype" | "?xml");
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b":_-".contains(&byte));
    if !is_declared && !is_name || has_pattern_sign(tag) {
        return None;
    }
    // Scripts and style sheets hold patterns of their own, and a page may have them anywhere.
    let code = ["<script>", "<script ", "<style>", "<style "].map(|tag| body.find(tag));
    let code = code.into_iter().flatten().min().filter(|_| is_declared || name == "html");
    let before_code = &body[..code.unwrap_or(body.len())];
    let is_plain = !has_pattern_sign(before_code) && !has_open_tag(before_code);
    let closing = format!("</{name}>");
    let is_one_element = body.matches(&closing).count() <= 1 && end.ends_with(&closing);
    let is_page = if is_declared {
        is_plain || end.ends_with("</html>") || name == "?xml" && end.ends_with('>')
    } else if name == "html" {
        is_plain && ["</", "<head", "<body"].iter().any(|it| body.contains(it))
            || is_one_element && body.contains("<body") && body.contains("</body>")
    } else {
        let is_nested = is_one_element && body.matches("</").count() > 1;
        let mut texts = body.split('<').map(|it| it.split_once('>').map_or(it, |it| it.1));
        // PHP opens its messages with a line break, and Go answers a redirect with a link.
        let is_closed = body.contains(&closing) || name == "br" && body.contains("</b>");
        let is_redirect = name == "a" && body == "found</a>.";
        // A list goes on with a second title, or ends in a line that is no markup and no sentence.
        let last = end.rsplit(['\n', '\r']).next().unwrap_or_default();
        let is_list = name == "title" && body.contains("<title")
            || !last.contains('>') && !last.contains(' ');
        let is_fragment = is_plain && is_closed && !is_list;
        is_fragment && (is_nested || is_redirect || name == "error" || texts.any(speaks_of_error))
    };
    let is_html = ["html", "<body", "<title", "<h1", "<a href"].iter().any(|it| page.contains(it));
    is_page.then_some(if is_html { HTML } else { XML })
}

/// One object, a list of objects or of error messages, or any value that is laid out over lines,
/// even if it is cut short.
fn is_json(text: &[u8]) -> bool {
    let start = lowered(head(text));
    let is_laid_out = start.lines().next().is_some_and(|line| line.trim().len() == 1);
    let has_object = start.trim_start_matches('[').trim_start().starts_with('{');
    match serde_json::from_slice::<IgnoredAny>(text) {
        _ if is_laid_out && start.len() == 1 => false,
        Err(error) => is_laid_out && error.is_eof(),
        Ok(_) if is_laid_out => true,
        Ok(_) if start.starts_with("[\"") => speaks_of_error(&start),
        Ok(_) => has_object && (!has_pattern_sign(&start) || speaks_of_error(&start)),
    }
}

/// A status line, alone or followed by headers or by a few sentences of explanation.
fn is_status(text: &str) -> bool {
    const MOST_LINES: usize = 8;
    let mut lines = text.trim().lines().flat_map(|line| line.split('\r')).map(str::trim);
    let first = lines.next().unwrap_or_default();
    let is_pattern = |line: &str| {
        has_pattern_sign(line) || line.contains(['|', '^', '\\']) || line.starts_with('/')
    };
    let has_id = first.contains(":/") && !first.contains("://");
    if is_pattern(first) || has_id || first.starts_with('(') || first.ends_with('$') {
        return false;
    }
    if is_http_status(first) {
        let is_header = |line: &str| {
            let is_name = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
            line.split_once(':').is_some_and(|(name, _)| is_name(name)) && !has_pattern_sign(line)
        };
        return lines.take_while(|line| !line.is_empty()).all(is_header);
    }
    let Some(has_code) = status_message(first) else { return false };
    let explains = |line: &str| {
        let is_sentence = line.split_whitespace().count() >= 4 && line.ends_with(['.', '!', ')']);
        let is_detail = has_code && line.contains(": ") && status_message(line).is_none();
        (is_sentence || is_detail) && !is_pattern(line)
    };
    let others: Vec<_> = lines.filter(|line| !line.is_empty()).take(MOST_LINES).collect();
    others.len() < MOST_LINES && others.into_iter().all(explains)
}

/// Such as `HTTP/1.1 503 Service Unavailable`.
fn is_http_status(line: &str) -> bool {
    let mut parts = line.strip_prefix("HTTP/").unwrap_or_default().split(' ');
    let is_version = |it: &str| matches!(it, "1.0" | "1.1" | "2" | "2.0" | "3");
    let is_code = |it: &str| it.len() == 3 && it.parse::<u16>().is_ok();
    parts.next().is_some_and(is_version) && parts.next().is_some_and(is_code)
}

/// `Some` for a line such as `404: Not Found`, `error code: 1020` or `Too Many Requests`, with
/// whether it has a status code.
fn status_message(line: &str) -> Option<bool> {
    let is_code = |word: &str| matches!(word.parse(), Ok(300..=599 | 1000..=1299));
    let is_label = |word: &str| matches!(word, "error" | "http" | "status" | "code");
    let all = words(line);
    let has_code = all.split(' ').any(is_code);
    let message = |text: &str| {
        let words = words(text);
        let kept = words.split(' ').filter(|word| !is_code(word) && !is_label(word));
        kept.collect::<Vec<_>>().join(" ")
    };
    let phrases = || PHRASES.split(',').map(message).filter(|it| !it.is_empty());
    let whole = message(line);
    let opening = line.split(['.', ',', ':', '(']).map(message).find(|it| !it.is_empty());
    let is_labelled = all.split(' ').any(is_label);
    let is_message = match opening {
        None => has_code && (is_labelled || matches!(line.parse(), Ok(400..=599))),
        Some(opening) if has_code => {
            phrases().any(|it| opening.starts_with(&it)) || matches!(&*whole, "gone" | "found")
        }
        // `Server` alone is no message, although `Server Error` is.
        Some(opening) => PHRASES.split(',').any(|it| message(it) == opening && all.contains(it)),
    };
    let has_opening = OPENINGS.iter().any(|it| whole.starts_with(&message(it)));
    (is_message || has_opening || line.starts_with("Cannot GET /")).then_some(has_code)
}
