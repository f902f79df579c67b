#!/bin/sh
# A CI step: reduces a folder of automata and rule sets, and collects the results to ship.
#
#   ci.sh INPUTS CACHE DIST [OPTIONS...]
#
# Have the CI system keep CACHE from one build to the next, and only changed inputs are reduced.
# The step fails, and ships nothing, if any input fails.
set -eu

usage='usage: ci.sh INPUTS CACHE DIST [OPTIONS...]'
inputs=${1:?$usage} cache=${2:?$usage} dist=${3:?$usage}
shift 3

# --cold makes each result the same with or without the cache, and --strict lets no rule be skipped.
"${PROCFOLD:-procfold}" watch "$inputs" --out "$cache" --once --prune --cold --strict "$@"

mkdir -p "$dist"
tar -C "$cache" --exclude .procfold -cf - . | tar -C "$dist" -xf -
