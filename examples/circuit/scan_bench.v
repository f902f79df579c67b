// Sends the file +payload=PATH through a `matcher` as one payload, and prints the bits that hit.

module scan_bench;
  parameter RULES = 1;  // The width of the matcher's `hit`.
  localparam END_OF_FILE = -1;

  reg clk = 0, rst = 1, valid = 0, last = 0;
  reg [7:0] data = 0;
  wire [RULES - 1:0] hit;
  wire done;
  matcher core (.clk(clk), .rst(rst), .valid(valid), .last(last), .data(data), .hit(hit), .done(done));

  always #5 clk = !clk;

  reg [8 * 1024 - 1:0] path;
  integer file, next;
  initial begin
    if (!$value$plusargs("payload=%s", path)) $fatal(1, "give +payload=PATH");
    file = $fopen(path, "rb");
    if (file == 0) $fatal(1, "cannot read %0s", path);
    repeat (8) @(posedge clk);
    rst <= 0;
    valid <= 1;
    for (next = $fgetc(file); next != END_OF_FILE; next = $fgetc(file)) begin
      data <= next[7:0];
      @(posedge clk);
    end
    last <= 1;
    @(posedge clk) valid <= 0;
  end

  reg [RULES - 1:0] seen = 0;
  integer rule;
  always @(posedge clk) if (!rst) begin
    seen = seen | hit;
    if (done) begin
      for (rule = 0; rule < RULES; rule = rule + 1) if (seen[rule]) $display("hit[%0d]", rule);
      $finish(0);
    end
  end
endmodule
