#!/bin/sh
# Makes a minimal image of this host's own release from its own apt mirror, so no registry is needed.
# usage: base-image.sh TAG
set -eu

release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo

# shellcheck disable=SC2016 # The fields are apt's.
list_sources() {
    apt-get indextargets --format '$(ORIGIN) $(REPO_URI) $(COMPONENT)' \
        'Created-By: Packages' "Release: $release" | grep -E '^(Debian|Ubuntu) '
}

list_sources >/dev/null || $as_root apt-get update -qq || true
mirror=$(list_sources | awk 'NR == 1 { print $2 }')
components=$(list_sources | awk '!seen[$3]++ { print $3 }' | paste -s -d ,)
if [ -z "$mirror" ]; then
    echo "apt has no mirror of Debian or Ubuntu here. Name a base image in FLEXM_BASE." >&2
    exit 1
fi

root=$(mktemp -d)
trap '$as_root rm -rf --one-file-system "$root"' EXIT
trap 'exit 130' INT TERM HUP
chmod 755 "$root"
$as_root debootstrap --variant=minbase --components="$components" "$release" "$root" "$mirror"

# Like the official images, it neither waits for the disk nor starts the services that it installs.
echo force-unsafe-io | $as_root tee "$root/etc/dpkg/dpkg.cfg.d/unsafe-io" >/dev/null
printf '#!/bin/sh\nexit 101\n' | $as_root install /dev/stdin "$root/usr/sbin/policy-rc.d"
$as_root find "$root/var/cache/apt" "$root/var/lib/apt/lists" "$root/usr/share/doc" \
    "$root/usr/share/locale" "$root/usr/share/man" -type f -delete
$as_root tar --create --directory "$root" . | docker import - "$1"
