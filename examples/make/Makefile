# Reduces every file of a folder, one job for each:
#
#     make -j8 -f examples/make/Makefile INPUTS=examples/inputs OUT=out
#
# A job reads one file and gives the same bytes on any machine, so RUN may send it to any that
# shares the folders, as in RUN=srun. Make cannot handle names with spaces.

INPUTS ?= examples/inputs
OUT ?= out
OPTIONS ?= --effort normal
PROCFOLD ?= procfold
RUN ?=

sources := $(filter-out $(patsubst %/.,%,$(wildcard $(INPUTS)/*/.)),$(wildcard $(INPUTS)/*))
reports := $(sources:$(INPUTS)/%=$(OUT)/%.report.json)
ifeq ($(sources),)
$(error no files in $(INPUTS))
endif

.PHONY: all always
.DELETE_ON_ERROR:

all: $(reports)

# The report is written last, so it stands for the .sra and .srab files too.
$(OUT)/%.report.json: $(INPUTS)/% $(OUT)/.settings
	$(RUN) $(PROCFOLD) reduce '$<' --out-dir '$(OUT)' --threads 1 --quiet $(OPTIONS)

# Rewritten only when the version or the options change, which makes every result out of date.
$(OUT)/.settings: always
	@mkdir -p '$(OUT)'
	@settings="$$($(PROCFOLD) --version) $(OPTIONS)" && \
	    { echo "$$settings" | cmp -s - '$@' || echo "$$settings" > '$@'; }
