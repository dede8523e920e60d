# SPDX-License-Identifier: MIT
# Lets this computer run a board's programs for a while, through qemu-user. The caller is root, has
# a mount namespace of its own, and calls emulation_stop as it ends. Nothing is installed.
# shellcheck shell=bash
binfmt=/proc/sys/fs/binfmt_misc

# find_emulator PROCESSOR DIR: prints a static qemu-user. Debian 13 moved it to the second package.
find_emulator() {
	local package program
	for package in qemu-user-static qemu-user; do
		program=$2/usr/bin/qemu-$1${package#qemu-user}
		if [ ! -f "$program" ] || [ -L "$program" ]; then
			(cd "$2" && apt-get download -qq -o APT::Sandbox::User=root "$package" &&
				dpkg-deb --fsys-tarfile "${package}_"*.deb | tar -x ".${program#"$2"}") >&2 || continue
		fi
		[ -L "$program" ] || { echo "$program" && return; }
	done
	return 1
}

# emulation_start ARCHITECTURE DIR: the architecture is Debian's name, and DIR gets the emulator.
emulation_start() {
	local processor class machine emulator magic mask
	case $1 in
	"$(dpkg --print-architecture)") return ;;
	# QEMU's default core signs its pointers, which is slow to emulate.
	arm64) processor=aarch64 class='\x02' machine='\xb7' && export QEMU_CPU=cortex-a53 ;;
	armhf | armel) processor=arm class='\x01' machine='\x28' ;;
	*) return 1 ;;
	esac
	mkdir -p "$2"
	emulator=$(find_emulator "$processor" "$2") || return
	# The start of an ELF program or library for that processor, whatever its ABI byte says.
	magic="\x7fELF$class\x01\x01$(printf '\\x00%.0s' {1..9})\x02\x00$machine\x00"
	mask="$(printf '\\xff%.0s' {1..7})\x00$(printf '\\xff%.0s' {1..8})\xfe\xff\xff\xff"
	[ -e "$binfmt/register" ] || mount -t binfmt_misc none "$binfmt" || return
	# With F the kernel opens the emulator now, so that it is found inside a chroot too.
	(cd "${emulator%/*}" && echo ":usb-headset-$$:M::$magic:$mask:./${emulator##*/}:F" >"$binfmt/register")
}

emulation_stop() {
	[ ! -e "$binfmt/usb-headset-$$" ] || echo -1 >"$binfmt/usb-headset-$$"
}
