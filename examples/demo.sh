#!/usr/bin/env bash
# Runs the hospital on three nodes on loopback, and leaves nothing behind.
# usage: demo.sh FLEXM
set -euo pipefail

flexm=$(realpath "$1")
model=$(realpath "$(dirname "$0")/hospital/hospital.flex")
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
    printf '\n$ flexm %s\n' "${*/#$model/hospital.flex}"
}

is_taken() {
    grep -qs "^ *[0-9]*: [0-9A-F]*:$(printf %04X "$1") " /proc/net/tcp /proc/net/tcp6
}

port=7400
while is_taken "$port" || is_taken $((port + 1)) || is_taken $((port + 2)); do
    port=$((port + 3))
done

cd "$folder"
set -- init demo --topology democratic --nodes 3 --workers 1 --port "$port"
show "$@"
"$flexm" "$@" >/dev/null

set -- up --cluster demo/cluster.yaml
show "$@" '&'
"$flexm" "$@" >nodes.log 2>&1 &
nodes=$!

set -- status --cluster demo/cluster.yaml --wait 30
show "$@"
"$flexm" "$@" || {
    cat nodes.log >&2
    exit 3
}

set -- run "$model" --cluster demo/cluster.yaml --reps 300 --out results
show "$@"
"$flexm" "$@"

printf '\nWho ran what, from results/run.json:\n'
tr -d ' \n' <results/run.json | grep -o '"[^"]*":{"ran":[0-9]*' |
    sed 's/"\(.*\)":{"ran":\(.*\)/  \1 ran \2 replications/'
printf '\nStopping the nodes.\n'
