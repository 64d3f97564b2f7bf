#!/usr/bin/env bash
# Runs the hospital on three nodes on loopback, and leaves nothing behind but its results.
# usage: demo.sh FLEXM RESULTS_FOLDER
set -euo pipefail

flexm=$1
results=$2
model=$(dirname "$0")/hospital/hospital.flex
folder=$(mktemp -d)
nodes=

finish() {
    if [ -n "$nodes" ]; then
        kill "$nodes" 2>/dev/null || true
        wait "$nodes" || true
    fi
    rm -rf "$folder"
}
trap finish EXIT
trap 'exit 130' INT TERM HUP

show() {
    printf '\n$ flexm %s\n' "${*/#"$folder"\//}"
}

is_taken() {
    grep -qs "^ *[0-9]*: [0-9A-F]*:$(printf %04X "$1") " /proc/net/tcp /proc/net/tcp6
}

# Two demos at once start from different ports.
port=$((7400 + $$ % 500 * 3))
while is_taken "$port" || is_taken $((port + 1)) || is_taken $((port + 2)); do
    port=$((port + 3))
done

cluster=$folder/demo/cluster.yaml
set -- init "$folder/demo" --topology democratic --nodes 3 --workers 1 --port "$port"
show "$@"
"$flexm" "$@" >/dev/null

set -- up --cluster "$cluster"
show "$@" '&'
"$flexm" "$@" >"$folder/nodes.log" 2>&1 &
nodes=$!

set -- status --cluster "$cluster" --wait 30
show "$@"
"$flexm" "$@" || {
    cat "$folder/nodes.log" >&2
    exit 3
}

set -- run "$model" --cluster "$cluster" --reps 300 --out "$results"
show "$@"
"$flexm" "$@"

printf '\nWho ran what, from %s:\n' "$results/run.json"
tr -d ' \n' <"$results/run.json" | grep -o '"[^"]*":{"ran":[0-9]*' |
    sed 's/"\(.*\)":{"ran":\(.*\)/  \1 ran \2 replications/' | sort
printf '\nStopping the nodes.\n'
