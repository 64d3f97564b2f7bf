#!/bin/sh
# Prints a tar file of what a client outside Docker needs: the user's key, and the cluster's file
# with each node's address changed to its published port.
set -eu

folder=$(mktemp -d)
cp -R /var/lib/flexm/keys "$folder"
sed -E -e 's/address: "n([0-9]):/address: "n0\1:/' \
    -e "s/address: \"n([0-9]{2}):7400\"/address: \"127.0.0.1:$FLEXM_PORTS\\1\"/" \
    /etc/flexm/cluster.yaml >"$folder/cluster.yaml"
tar --create --directory "$folder" cluster.yaml keys
