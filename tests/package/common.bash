# SPDX-License-Identifier: MIT
# What the package tests share: a throwaway system of this computer's Debian release, with the
# virtual board's kernels.
# shellcheck shell=bash
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${VBOARD_CACHE:-$HOME/.cache/usb-headset/board}
suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
export LC_ALL=C.UTF-8 DEBIAN_FRONTEND=noninteractive

fail() {
	printf 'FAILED: %s\n' "$1" >&2
	exit 1
}

step() { printf '%4d s  %s\n' "$SECONDS" "$1"; }

# logged NAME COMMAND...: keeps the output in $work/NAME.log, and shows it if the command fails.
logged() {
	"${@:2}" >"$work/$1.log" 2>&1 || {
		tail -n 40 "$work/$1.log" >&2
		fail "${*:2}"
	}
}

# expect NAME PATTERN: that log has such a line.
expect() {
	grep -Eq -- "$2" "$work/$1.log" || {
		tail -n 40 "$work/$1.log" >&2
		fail "no line of $1 matches: $2"
	}
}

# Prints the series' release, the directory of the board's modules, and that of the headers.
board_kernel() {
	PYTHONPATH=$root/tests/board /usr/bin/python3 -c '
import sys
from vboard.image import image
built = image(sys.argv[1])
print(built.release, built.initramfs.parent / "tree/lib/modules" / built.release, built.headers)
' "$1"
}

# Makes $system, from a cached minimal Debian with systemd and dkms.
make_system() {
	local packages=systemd,udev,dbus,dkms,libelf1 base
	base=$cache/$suite-$(md5sum <<<"$packages" | cut -c-12).tar
	mkdir -p "$cache" "$system"
	(
		flock 9
		[ ! -f "$base" ] || exit 0
		logged bootstrap mmdebstrap --variant=apt --include="$packages" --format=tar \
			--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/locale/*' \
			"$suite" "$base.part"
		mv "$base.part" "$base"
	) 9>"$base.lock"
	tar -xf "$base" -C "$system"
	cp -L /etc/resolv.conf /etc/hosts "$system/etc"
	apt-config dump --no-empty Acquire::http::Proxy Acquire::https::Proxy \
		Acquire::Check-Valid-Until Acquire::Check-Date >"$system/etc/apt/apt.conf.d/50network"
	mkdir -p "$system$cache"
}

# add_kernel SERIES: gives $system its modules and headers, and sets $release.
add_kernel() {
	local facts modules headers
	facts=$(board_kernel "$1")
	read -r release modules headers <<<"$facts"
	mkdir -p "$system/lib/modules"
	cp -r "$modules" "$system/lib/modules"
	ln -s "$headers" "$system/lib/modules/$release/build"
}

# $release has our module, which DKMS built for it, and its own FunctionFS as well.
expect_module() {
	logged module inside modinfo -k "$release" usb_f_fs_audio
	expect module '^filename: .*/updates/dkms/usb_f_fs_audio.ko'
	expect module "^vermagic: +${release/+/[+]} "
	logged module inside modinfo -k "$release" usb_f_fs
	expect module '^filename: .*/kernel/drivers/usb/gadget/function/usb_f_fs.ko'
}

# build_packages COMMIT DIR OPTIONS: leaves the packages in DIR, and their source in DIR/clone.
build_packages() {
	git -c advice.detachedHead=false -c init.defaultBranch=main clone -q "$root" "$2/clone"
	git -C "$2/clone" -c advice.detachedHead=false checkout -q "$1"
	DEB_BUILD_OPTIONS="$3 noautodbgsym" logged build env -C "$2/clone" dpkg-buildpackage -b --no-sign
}

# Runs a command in $system. The mounts are private, and end with it.
inside() {
	# shellcheck disable=SC2016
	unshare --mount --pid --fork sh -ec '
		mount -t proc proc "$1/proc"
		mount --bind -o ro "$2" "$1$2"
		system=$1 && shift 2
		exec chroot "$system" env PATH=/usr/sbin:/usr/bin "$@"' sh "$system" "$cache" "$@"
}

[ "$(id -u)" -eq 0 ] || fail 'this needs root, for chroot; nothing is installed on this machine'
for program in mmdebstrap unshare mount git; do
	command -v "$program" >/dev/null || fail "$program is missing; tests/setup installs it"
done
work=$(mktemp -d)
system=$work/system
trap 'wait; rm -rf --one-file-system "$work"' EXIT
