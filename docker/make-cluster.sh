#!/bin/sh
# Writes a cluster's file and keys into the volumes of a Compose project, the first time that it
# comes up. Each folder /volumes/nN is a node, and gets that node's key and no other.
# usage: make-cluster TOPOLOGY
set -eu

[ ! -e /etc/flexm/cluster.yaml ] || exit 0

nodes=$(cd /volumes && printf '%s\n' n[0-9]* | sort -V)
made=$(mktemp -d)
flexm init "$made" --name "$1" --topology "$1" --workers "$FLEXM_WORKERS" \
    --hosts "$(echo "$nodes" | paste -s -d ,)" >/dev/null

for name in $nodes admin; do
    install -d -m 700 -o flexm -g flexm "/volumes/$name" "/volumes/$name/keys"
    install -m 600 -o flexm -g flexm "$made/keys/$name.key" "/volumes/$name/keys"
done

# Every container mounts /etc/flexm, and finds its own key through this link.
ln -sfn /var/lib/flexm/keys /etc/flexm/keys
# This comes last, so that a start that was cut short begins again.
cp "$made/cluster.yaml" /etc/flexm/cluster.new
sync /etc/flexm/cluster.new /volumes/*/keys/*
mv /etc/flexm/cluster.new /etc/flexm/cluster.yaml
echo "Made a $1 cluster of $(echo "$nodes" | wc -l) nodes."
