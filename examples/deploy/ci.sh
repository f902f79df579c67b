#!/bin/sh
# A CI step: reduces a folder of automata and rule sets, and collects the results to ship.
#
#   ci.sh INPUTS CACHE DIST [OPTIONS...]
#
# Have the CI system keep CACHE from one build to the next, and only changed inputs are reduced.
# The step fails, and ships nothing, if any input fails. Results in DIST that this build does not
# have are removed, and other files there are left alone.
set -eu

usage='usage: ci.sh INPUTS CACHE DIST [OPTIONS...]'
inputs=${1:?$usage} cache=${2:?$usage} dist=${3:?$usage}
shift 3

# --cold makes each result the same with or without the cache, and --strict lets no rule be skipped.
procfold=${PROCFOLD:-procfold}
"$procfold" watch "$inputs" --out "$cache" --once --prune --cold --strict "$@"
if "$procfold" status "$cache" --json | grep -q '"state": "orphaned"'; then
    echo "ci.sh: inputs are missing from $inputs, and their results were not pruned" >&2
    exit 1
fi

mkdir -p "$dist"
cache=$(cd "$cache" && pwd)
cd "$dist"
# shellcheck disable=SC2016 # The inner shell expands these.
find . -type f \( -name '*.sra' -o -name '*.srab' -o -name '*.report.json' \) -print0 |
    xargs -0 sh -c '
        cache=$0
        for file; do
            case $file in *.json) name=${file%.report.json} ;; *) name=${file%.*} ;; esac
            for suffix in .report.json .sra .srab .v .anml .mata; do
                [ -e "$cache/$name$suffix" ] || rm -f "$name$suffix"
            done
            rmdir -p "${name%/*}" 2>/dev/null || true
        done' "$cache"
tar -C "$cache" --exclude .procfold -cf - . | tar -xf -
