# From a rule file to a Yosys report, or to a simulated scan of one file.
#
#     make size RULES=web.rules
#     make scan RULES=web.rules PAYLOAD=request.bin

RULES ?= ../inputs/web.rules
PAYLOAD ?= $(error set PAYLOAD to the file to scan)
PROCFOLD ?= procfold
BUILD ?= out/$(notdir $(RULES))

.DELETE_ON_ERROR:
.PHONY: size scan clean

size: $(BUILD)/cells.txt
	@grep -E '^ +[A-Z][A-Z0-9]+ +[0-9]+$$' $<

# The bench prints bits, and the module's header has the rule of each.
scan: $(BUILD)/scan_bench
	@vvp -n $< +payload=$(PAYLOAD) >$(BUILD)/hits.txt || { cat $(BUILD)/hits.txt; false; }
	@sed -n 's|^// hit\[|hit[|p' $(BUILD)/matcher.v | grep -Ff $(BUILD)/hits.txt || echo "no rule matches"

clean:
	rm -rf out

$(BUILD)/matcher.v: $(RULES)
	mkdir -p $(BUILD)
	$(PROCFOLD) circuit $< -o $@ --report $(BUILD)/report.json

$(BUILD)/cells.txt: $(BUILD)/matcher.v
	yosys -q -p 'read_verilog $<; synth_xilinx -flatten -nowidelut -noiopad -noclkbuf -top matcher; tee -o $@ stat'

$(BUILD)/scan_bench: scan_bench.v $(BUILD)/matcher.v
	iverilog -Pscan_bench.RULES=$$(grep -c '^// hit\[' $(BUILD)/matcher.v) -o $@ $^
