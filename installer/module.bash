# SPDX-License-Identifier: MIT
# Gives kernels the patched FunctionFS. A kernel that cannot have it is no failure: the reason is
# added to $left_out. The caller sets $here, $work, $log and $kernel_source.
# shellcheck shell=bash disable=SC2154
left_out=()

series_of() { [[ $1 =~ ^[0-9]+\.[0-9]+ ]] && echo "${BASH_REMATCH[0]}"; }

# A Pi 4 or 5 runs a 64-bit kernel even on the 32-bit image.
is_wider_than_system() {
	[ "$(dpkg --print-architecture)" = armhf ] &&
		[[ $1 =~ -(v8|2712|arm64) || ($1 = "$(uname -r)" && $(uname -m) = aarch64) ]]
}

install_headers() {
	local package makefile=/lib/modules/$1/build/Makefile
	# Older Raspberry Pi OS has one package for all its kernels.
	for package in "linux-headers-$1" raspberrypi-kernel-headers; do
		[ -f "$makefile" ] || ! apt-cache show "$package" >/dev/null 2>&1 ||
			watched "Installing $package" apt_install "$package" || true
	done
	[ -f "$makefile" ]
}

# can_have_module RELEASE
can_have_module() {
	if is_wider_than_system "$1"; then
		left_out+=("this 32-bit system cannot build for its 64-bit Linux $1; use the 64-bit image")
	elif ! install_headers "$1"; then
		left_out+=("apt has no headers for Linux $1; upgrade the kernel and reboot")
	elif ! grep -qx 'CONFIG_USB_CONFIGFS=[ym]' "/lib/modules/$1/build/.config"; then
		left_out+=("Linux $1 cannot be a USB gadget (CONFIG_USB_CONFIGFS)")
	else
		return 0
	fi
	return 1
}

# try_package FILE RELEASE...: DKMS's own build is the trial, so nothing is compiled twice.
try_package() {
	local release
	if ! install_own_package "$1"; then
		tail -n 20 /var/lib/dkms/usb-headset/*/build/make.log
		# Left half installed, it would fail every later use of apt.
		dpkg --purge usb-headset-dkms
		return 1
	fi
	for release in "${@:2}"; do
		modinfo -k "$release" usb_f_fs_audio >/dev/null 2>&1 ||
			dkms install "usb-headset/$version" -k "$release" || return
	done
}

# make_package SOURCE...
make_package() {
	rm -rf "$work/dkms"
	"$here/kernel/dkms-tree" "$work/dkms" "$version" "$@" && run_rules binary-indep
}

# serve_series SERIES RELEASE...: tries one source after another. Adds to $sources and $served.
serve_series() {
	local way source ways=(given) why="the source of Linux $2 was not found; give it with --kernel-source"
	[ -n "$kernel_source" ] || mapfile -t ways < <("$here/kernel/dkms-fetch" "$2")
	for way in "${ways[@]}"; do
		source=${kernel_source:-$work/kernel/${way//[^[:alnum:].-]/_}}
		[ -e "$source" ] || watched "Looking for the source of Linux $1 in $way" \
			"$here/kernel/dkms-fetch" "$2" "$way" "$source" || continue
		prepare_to_build
		if ! watched "Patching the source of Linux $1" make_package "${sources[@]}" "$source"; then
			why="the patch does not fit $source"
		elif [ ! -d "$work/dkms/$1" ]; then
			why="$source is not of Linux $1"
		elif ! watched "Building the module for ${*:2}" \
			try_package "$work"/usb-headset-dkms_*.deb "${served[@]}" "${@:2}"; then
			why="the module does not build for Linux $2; give its exact source with --kernel-source"
		else
			keep_package "$work"/usb-headset-dkms_*.deb
			sources+=("$source") served+=("${@:2}")
			return 0
		fi
		echo "That did not work: $why."
	done
	left_out+=("$why")
	return 1
}

# kept_package_serves RELEASE...
kept_package_serves() {
	local package files release
	[ -z "$kernel_source" ] && package=$(kept_package usb-headset-dkms) || return
	files=$(dpkg-deb -c "$package")
	for release; do [[ $files = *"/$(series_of "$release")/Kbuild"* ]] || return; done
	watched "Building the module for $*" try_package "$package" "$@"
}

# install_module RELEASE...
install_module() {
	local release series version sources=() served=() able=() alike spoilt=''
	local -A by_series=()
	version=$(sed -n '1s/.*(\(.*\)).*/\1/p' "$here/debian/changelog")
	for release; do
		can_have_module "$release" || continue
		able+=("$release")
		by_series[$(series_of "$release")]+=" $release"
	done
	[ ${#able[@]} -gt 0 ] || return 0
	if ! watched 'Installing DKMS' apt_install --mark-auto dkms gcc curl ca-certificates xz-utils; then
		left_out+=('dkms could not be installed')
		return 0
	fi
	! kept_package_serves "${able[@]}" || return 0
	for series in "${!by_series[@]}"; do
		read -ra alike <<<"${by_series[$series]}"
		if serve_series "$series" "${alike[@]}"; then spoilt=''; else spoilt=yes; fi
	done
	# The last attempt may have taken the place of a package that worked.
	[ -z "$spoilt" ] || [ ${#served[@]} -eq 0 ] || watched "Building the module for ${served[*]}" \
		try_package "$(kept_package usb-headset-dkms)" "${served[@]}"
}
