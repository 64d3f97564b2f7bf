#!/bin/sh
# Makes a Debian package of an installed tree.
# usage: build.sh TREE OUTPUT_FOLDER
set -eu
umask 022

here=$(cd "$(dirname "$0")" && pwd)
tree=$(cd "$1" && pwd)
version=$("$tree/usr/bin/flexm" --version | awk 'NR == 1 { print $2 }')
architecture=$(dpkg --print-architecture)
package=$2/flexm_${version}_$architecture.deb

strip --remove-section=.comment --remove-section=.note "$tree/usr/bin/flexm"
gzip -9n "$tree/usr/share/man/man1/flexm.1"
cp "$tree/usr/share/doc/flexm/LICENSE" "$tree/usr/share/doc/flexm/copyright"
size=$(du -sk "$tree" | cut -f 1)

# dpkg-shlibdeps names the packages of the libraries linked here. It insists on a source tree.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/debian" "$tree/DEBIAN"
printf 'Source: flexm\n\nPackage: flexm\nArchitecture: any\n' >"$scratch/debian/control"
depends=$(cd "$scratch" && dpkg-shlibdeps -O "$tree/usr/bin/flexm")

sed -e "s|@VERSION@|$version|; s|@ARCHITECTURE@|$architecture|; s|@SIZE@|$size|" \
    -e "s#@DEPENDS@#${depends#shlibs:Depends=}#" \
    -e "s|@MAINTAINER@|${DEBFULLNAME:-The FLEX project} <${DEBEMAIL:-root@localhost}>|" \
    "$here/control" >"$tree/DEBIAN/control"
install "$here/postinst" "$here/prerm" "$here/postrm" "$tree/DEBIAN"
(cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)

# An earlier package would be caught by flexm_*.deb too.
rm -f "$2"/flexm_*.deb
dpkg-deb --root-owner-group --build "$tree" "$package" >/dev/null
echo "Wrote $package"
