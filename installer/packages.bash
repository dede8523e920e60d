# SPDX-License-Identifier: MIT
# Builds and installs the packages. All that is made lies in $work, which outlasts an interruption,
# so that the next run goes on from there. The caller sets $here and $work.
# shellcheck shell=bash disable=SC2154
build_profiles='nocheck pkg.usb-headset.board'

apt_get() {
	DEBIAN_FRONTEND=noninteractive apt-get -y -q --no-install-recommends -o APT::Status-Fd=3 \
		-o Acquire::Retries=5 -o DPkg::Lock::Timeout=600 -o DPkg::Options::=--force-confold "$@" 3>&1
}

# Headers of another architecture would have apt replace the compiler, so it may remove nothing.
apt_install() { apt_get install --no-remove "$@"; }

install_own_package() { apt_install --reinstall --allow-downgrades "$1"; }

# A download may lie in the clone, and so may what was made of it.
pack_source() {
	tar -c -C "$here" --sort=name --mtime=@0 --owner=0 --group=0 --exclude='*.img' \
		--exclude='*.img.xz' --exclude=node_modules --exclude=__pycache__ --anchored \
		--exclude='./.?*' --exclude='./build*' --exclude='./obj-*' --exclude='./*-packages' \
		--exclude='./install*' .
}

# Throws away what was made from other source, or for another system.
forget_stale_work() {
	local origin
	origin=$({ pack_source && dpkg --print-architecture && cat /etc/os-release; } | sha256sum)
	[ "$origin" != "$(cat "$work/packages/origin" 2>/dev/null)" ] || return 0
	rm -rf "$work/packages" "$work/source"
	mkdir "$work/packages"
	echo "$origin" >"$work/packages/origin"
}

# kept_package NAME: prints its path, if it has been built.
kept_package() { compgen -G "$work/packages/$1_*.deb"; }

keep_package() {
	sync "$1"
	mv "$1" "$work/packages"
}

prepare_to_build() {
	[ -z "${prepared:-}" ] || return 0
	if [ ! -d "$work/source" ]; then
		rm -rf "$work/copy" && mkdir "$work/copy"
		pack_source | tar -x -C "$work/copy" --no-same-owner --touch
		mv "$work/copy" "$work/source"
	fi
	watched 'Installing the tools to build with' apt_get build-dep --no-remove \
		-o APT::Get::Build-Dep-Automatic=true -P "${build_profiles// /,}" "$work/source" ||
		fail_with_log 'the tools could not be installed; run this again to go on from here'
	prepared=yes
}

# run_rules TARGET
run_rules() {
	local jobs
	# Four compilers do not fit in a Zero 2 W's memory.
	jobs=$(awk -v most="$(nproc)" '/^MemTotal/ { n = int($2 / 200000); print (n < 1 ? 1 : n > most ? most : n) }' /proc/meminfo)
	DEB_BUILD_OPTIONS="nocheck noautodbgsym parallel=$jobs" DEB_BUILD_PROFILES=$build_profiles \
		DEB_RULES_REQUIRES_ROOT=no DKMS_TREE=$work/dkms env -C "$work/source" debian/rules "$1"
}

install_program() {
	if kept_package usb-headset >/dev/null; then
		echo 'Using the package that was built before'
	else
		prepare_to_build
		if ! watched Compiling run_rules binary-arch; then
			# A power cut may have left a broken file there.
			rm -rf "$work/source"
			fail_with_log 'the build failed'
		fi
		keep_package "$work"/usb-headset_*.deb
	fi
	watched 'Installing usb-headset' install_own_package "$(kept_package usb-headset)" ||
		fail_with_log 'the package could not be installed'
}
