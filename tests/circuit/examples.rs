//! The Makefile, the test bench and the AXI4-Stream wrapper of `examples/circuit`.

use crate::common::{BINARY, Ran, Sandbox};
use crate::{has, tool};

const RULES: &str = "10:/^GET /\n20:/passwd$/\n30:/\\x00\\xff/\n";

/// Sends three packets while the receiver is mostly not ready.
const AXI_BENCH: &str = r#"
module bench;
  reg clk = 0;
  reg [8 * 16 - 1:0] text = "GET passwdxpassw";
  reg [15:0] ends = 16'b0000_0000_0110_0001;
  integer now = 0, sent = 0;
  wire in_ready, out_valid;
  wire out_ready = now % 9 == 0, in_valid = now > 9 && sent < 16 && now % 5 != 0;
  wire [7:0] rules;
  axis_matcher #(.RULES(3)) wrapper (
    .aclk(clk), .aresetn(now > 7),
    .s_axis_tvalid(in_valid), .s_axis_tready(in_ready), .s_axis_tdata(text[8 * (15 - sent) +: 8]),
    .s_axis_tlast(ends[15 - sent]),
    .m_axis_tvalid(out_valid), .m_axis_tready(out_ready), .m_axis_tdata(rules));
  always #1 clk = !clk;
  always @(posedge clk) begin
    now <= now + 1;
    if (in_valid && in_ready) sent <= sent + 1;
    if (out_valid && out_ready) $display("%b", rules);
    if (now == 200) $finish(0);
  end
endmodule
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/circuit");
    std::fs::write(sandbox.path("set.pcre"), RULES).unwrap();
    sandbox
}

#[test]
fn the_makefile_scans_a_file_and_reports_the_size() {
    if !has(&["make", "iverilog", "vvp", "yosys"]) {
        return;
    }
    let sandbox = sandbox();
    std::fs::write(sandbox.path("request"), b"GET \x00\xff passwd.").unwrap();
    let make = |goal: &str| {
        let arguments =
            ["-s", "RULES=set.pcre", "PAYLOAD=request", &format!("PROCFOLD={BINARY}"), goal];
        Ran::from(sandbox.program("make").args(arguments).output().unwrap()).exits(0)
    };
    assert_eq!(make("scan").stdout, "hit[0] 10\nhit[2] 30\n");
    make("size").prints("FDRE").prints("LUT");
}

#[test]
fn the_axi_wrapper_gives_one_answer_for_each_packet() {
    if !has(&["iverilog", "vvp", "verilator"]) {
        return;
    }
    let sandbox = sandbox();
    std::fs::write(sandbox.path("bench.v"), AXI_BENCH).unwrap();
    sandbox.run("circuit set.pcre -o matcher.v").exits(0);
    tool(&sandbox, "verilator --lint-only -Wall -GRULES=3 axis_matcher.v matcher.v");
    tool(&sandbox, "iverilog -o bench bench.v axis_matcher.v matcher.v");
    assert_eq!(tool(&sandbox, "vvp -n bench").stdout, "00000011\n00000000\n00000000\n");
}
