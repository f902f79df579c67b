//! What a web server sends in place of a rule file is an error, and real lists are not.

use procfold::{Automaton, Format, LoadOptions};

use crate::packing::{Files, gzip, rule, tar};
use crate::{assert_notes, assert_skipped, plain, refusal};

const PAGES: &[&str] = &[
    "<html>\r\n<head><title>502 Bad Gateway</title></head>\r\n<body>proxy</body>\r\n</html>\r\n",
    "\n<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<script>\nalert (/\\d+.*/)\n</script>\n<bo",
    "<!doctype html><title>Sign in</title><p>C:\\web\\data</p></html>",
    "<!-- proxy 7 -->\n<HTML><BODY>Back at noon</BODY></HTML>",
    "<html><head><script>a.match(/[^b]+/)</script></head></html>",
    "<h1>Service Unavailable</h1>",
    "<html lang=\"en\"><meta name=\"a.*\"><body>Back at noon</body></html>",
    "<br />\n<b>Fatal error</b>: Out of memory in <b>get.php</b> on line <b>3</b><br />\n",
    "<a href=\"https://example.org/new\">Found</a>.\n\n",
    "Found. Redirecting to /login",
    "Cannot GET /a.pcre",
    "curl: (22) The requested URL returned error: 404\n",
    r#"["Invalid oinkcode"]"#,
    "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n",
    "<a href=\"https://example.org/new\">Moved Permanently</a>.\n",
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Error><Code>NoSuchKey</Code></Error>",
    "<Error><Code>ExpiredToken</Code><RequestId>7</RequestId></Error>",
    "<response>\n  <ok>false</ok>\n</response>\n",
    r#"{"message":"rate limit reached"}"#,
    "{\n  \"error\": {\n    \"code\": 403,\n    \"path\": \"rules.*\"\n  }\n}\n",
    "{\n  \"detail\": \"cut sh",
    r#"[{"status": 500}]"#,
    "{}",
    "404: Not Found",
    "404 page not found\n",
    "404",
    "502 Bad Gateway\n",
    "Error 503: Service Unavailable",
    "error code: 1020",
    "Too Many Requests\r\n",
    "Internal Server Error",
    "429: Too Many Requests\nSee the terms of service for more on this limit.\n",
    "Rate limit exceeded, try again in 15 minutes",
    "upstream connect error or disconnect/reset before headers. reset reason: overflow",
    "HTTP/1.1 503 Service Unavailable",
    "HTTP/2 301 \r\nlocation: https://example.org/\r\ncontent-length: 0\r\n\r\n",
    "HTTP/1.1 200 OK\r\nServer: a\r\n\r\n1:/alpha/\n",
];

const LISTS: &[&str] = &[
    "<script[^>]*>",
    "<script>alert\n<iframe\n</script>",
    "<script>.*</script>\n<title>Index of /</title>",
    "<title>Index of /</title>\n<h1>Hacked by</h1>",
    "<html>\n<script[^>]*>\n</html>",
    "<html[^>]*>.*</html>",
    "<html>\n<body onload=\n<iframe\neval",
    "<title>404 Not Found</title>\n<title>Index of /</title>",
    "<b>error</b>\nmysql_fetch",
    "<!DOCTYPE a \\[<!ENTITY b SYSTEM>\n<!ENTITY (c|d)",
    "not found: [a-z]{3}",
    "forbidden$",
    "(forbidden)",
    "cannot get lock",
    "404 Not Found\nroot\nadmin",
    "<!DOCTYPE html>\n<!ENTITY\\s+\\w+",
    "<\\?xml\n<Error>",
    "{\"cmd\":",
    "{\"user\":\".*\"}",
    "{\"a\":1}\n{\"b\":2}",
    "[0-9]\n[a-z]",
    "[1]",
    "HTTP/1\\.[01] 50\\d",
    "HTTP/1.1 200 OK\nHTTP/1.1 404 Not Found",
    "404 Not Found\n500 Internal Server Error",
    "Access denied\nPermission denied\nFailed password",
    "Access denied for user",
    "(Forbidden|Unauthorized)",
    "530 Login incorrect",
    "404:/Not Found/",
    "forbidden:/a/",
    "error",
    "server",
];

#[test]
fn a_page_is_an_error_under_every_name_and_in_every_encoding() {
    let options = LoadOptions::default();
    for page in PAGES {
        let marked = format!("\u{feff}{page}");
        let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [page.as_bytes(), marked.as_bytes(), &utf16, &gzip(page.as_bytes())] {
            for name in ["a.pcre", "a.txt", "a.re.gz", "a.rules", "a.ba", "a.mata", "a.tar.gz", "a"]
            {
                let error = Automaton::from_bytes(bytes, name, &options).err();
                let message = error.map(|error| error.to_string()).unwrap_or_default();
                assert!(message.contains("failed download"), "{page} as {name}: {message}");
            }
        }
    }
}

#[test]
fn a_comment_has_a_page_read_as_patterns_and_a_format_does_not() {
    let mut options = LoadOptions::default();
    options.format = Some(Format::Patterns);
    assert_eq!(
        refusal(b"404: Not Found", "a", &options),
        "a: it holds a web server's status line, as after a failed download; if these are \
         patterns, put a `#` comment line before them"
    );
    for page in PAGES {
        let report = plain(&format!("# patterns\n{page}"), "a.pcre").rules_report().clone();
        assert!(report.compiled > 0 || !report.skipped.is_empty(), "{page}");
    }
}

#[test]
fn a_list_that_resembles_a_page_stays_valid() {
    for list in LISTS {
        for text in ["\n", "\r\n", "\r"].map(|ending| list.replace('\n', ending)) {
            let rules = Automaton::from_bytes(text.as_bytes(), "a.pcre", &LoadOptions::default());
            let rules = rules.unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(rules.rule_ids().len(), list.lines().count(), "{text:?}");
            assert_skipped(&rules, &[]);
        }
    }
}

#[test]
fn a_page_fails_a_set_where_it_has_the_name_of_a_rule_file() {
    let options = LoadOptions::default();
    let with = |name, text: &str| {
        let files: Files = vec![("a.rules", rule("a", "sid:1;").into()), (name, text.into())];
        tar(&files)
    };
    for page in PAGES {
        for name in ["b.pcre", "b.rules"] {
            let message = refusal(&with(name, page), "x", &options);
            assert!(message.starts_with(&format!("x/{name}: it holds")), "{page}: {message}");
        }
        for name in ["index.html", "LICENSE.txt", "meta.json"] {
            assert_eq!(
                Automaton::from_bytes(&with(name, page), "x", &options).unwrap().rule_ids(),
                ["1"]
            );
        }
    }
    for page in ["404: Not Found", PAGES[0], r#"{"message":"later"}"#] {
        assert!(refusal(&with("b.txt", page), "x", &options).contains("failed download"));
    }
    let manifest = Automaton::from_bytes(&with("b.txt", r#"{"built":7}"#), "x", &options).unwrap();
    assert_notes(&manifest.rules_report().notices, &[("", 0, "a server's reply")]);
}
