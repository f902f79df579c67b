// Puts a `matcher` from `procfold circuit` on AXI4-Stream: packets of bytes in, and for each packet
// one word out, with a bit for each rule that matched.
//
// AXI marks a packet's last byte, where the matcher wants a beat of its own after it. So the input
// pauses for a clock after each packet, and for longer while the answer before it is not taken.
// Hold aresetn low for at least 8 clocks.

`default_nettype none
module axis_matcher #(
  parameter RULES = 1,  // The width of the matcher's `hit`.
  parameter WIDTH = (RULES + 7) / 8 * 8
) (
  input wire aclk,
  input wire aresetn,

  input wire s_axis_tvalid,
  output wire s_axis_tready,
  input wire [7:0] s_axis_tdata,
  input wire s_axis_tlast,

  output reg m_axis_tvalid,
  input wire m_axis_tready,
  output reg [WIDTH - 1:0] m_axis_tdata
);
  reg ending;  // The end beat is still to be sent.
  reg owing;   // An end beat was sent whose answer has not been taken.
  reg [RULES - 1:0] seen;
  wire [RULES - 1:0] hit;
  wire done;

  wire takes_byte = s_axis_tvalid && s_axis_tready;
  wire sends_end = ending && !owing;
  assign s_axis_tready = aresetn && !ending;

  matcher core (
    .clk(aclk), .rst(!aresetn), .valid(takes_byte || sends_end), .last(ending),
    .data(s_axis_tdata), .hit(hit), .done(done)
  );

  always @(posedge aclk) begin
    if (takes_byte) ending <= s_axis_tlast;
    if (sends_end) {ending, owing} <= 2'b01;
    if (m_axis_tvalid && m_axis_tready) {m_axis_tvalid, owing} <= 2'b00;

    seen <= seen | hit;
    if (done) begin
      m_axis_tdata <= 0;
      m_axis_tdata[RULES - 1:0] <= seen | hit;
      m_axis_tvalid <= 1'b1;
      seen <= 0;
    end

    if (!aresetn) {ending, owing, m_axis_tvalid, seen} <= 0;
  end
endmodule
`default_nettype wire
