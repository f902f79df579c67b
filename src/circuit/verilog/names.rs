//! Keeps users' text inside its identifier or comment.

/// Tools need not take longer identifiers.
const LONGEST_NAME: usize = 1024;

/// Icarus Verilog cannot read a comment line of 16,384 characters, so users' text is cut sooner.
const LONGEST_COMMENT: usize = 16_000;

/// The keywords of SystemVerilog, which include Verilog's. Many tools read any file as SystemVerilog.
const KEYWORDS: &str = "\
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
checker class clocking cmos config const constraint context continue cover covergroup coverpoint \
cross deassign default defparam design disable dist do edge else end endcase endchecker endclass \
endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage \
endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually \
expect export extends extern final first_match for force foreach forever fork forkjoin function \
generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
import incdir include initial inout input inside instance int integer interconnect interface \
intersect join join_any join_none large let liblist library local localparam logic longint \
macromodule matches medium modport module nand negedge nettype new nexttime nmos nor \
noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive \
priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect \
pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually \
s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small \
soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 \
sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran \
tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until \
until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while \
wildcard wire with within wor xnor xor";

/// Icarus Verilog reserves these too, unless it is told not to.
const ICARUS_KEYWORDS: &str = "bool wone wreal";

/// A module that is named like one of its own signals does not pass lint.
const SIGNALS: &str = "clk rst valid last data hit done is_byte is_end step unused";

/// Its other signals are named by one of these and a number.
const NUMBERED: [&str; 6] = ["in", "word", "state", "caller", "count", "part"];

/// Says why `name` cannot name a module, if it cannot.
pub(crate) fn check_module_name(name: &str) -> Result<(), String> {
    let is_word = name.chars().all(|char| char.is_ascii_alphanumeric() || char == '_');
    let cause = if !is_word || !name.starts_with(|first: char| !first.is_ascii_digit()) {
        "must be letters, digits and _, and not start with a digit"
    } else if name.len() > LONGEST_NAME {
        "is longer than 1024 characters"
    } else if KEYWORDS.split(' ').chain(ICARUS_KEYWORDS.split(' ')).any(|keyword| keyword == name) {
        "is a Verilog keyword"
    } else if is_signal(name) {
        "is like the names of the module's own signals"
    } else {
        return Ok(());
    };
    Err(format!("the module name {name:?} {cause}"))
}

fn is_signal(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    let mut numbers = NUMBERED.iter().filter_map(|prefix| lower.strip_prefix(prefix));
    SIGNALS.split(' ').any(|signal| signal == name)
        || numbers.any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
}

/// `text` in printable ASCII. What could end a comment, continue it or call a macro becomes `\xNN`.
/// A very long text goes on in further comment lines, each of which starts with `// ...`.
pub(super) fn commented(text: &str) -> String {
    let bytes = text.as_bytes();
    let escaped = |(at, &byte): (usize, &u8)| {
        let beside = [at.checked_sub(1).map(|before| bytes[before]), bytes.get(at + 1).copied()];
        let is_marker = byte == b'*' && beside.contains(&Some(b'/'));
        match byte {
            b' '..=b'~' if !is_marker && byte != b'\\' && byte != b'`' => {
                char::from(byte).to_string()
            }
            _ => format!("\\x{byte:02x}"),
        }
    };
    let (mut comment, mut line_start) = (String::new(), 0);
    for spelling in bytes.iter().enumerate().map(escaped) {
        if comment.len() - line_start >= LONGEST_COMMENT {
            comment.push_str("\n// ...");
            line_start = comment.len();
        }
        comment.push_str(&spelling);
    }
    comment
}
