# SPDX-License-Identifier: MIT
# How the installer speaks. The caller sets $log.
# shellcheck shell=bash disable=SC2154

# fail STATUS MESSAGE
fail() {
	printf 'install: %s\n' "$2" >&2
	exit "$1"
}

# fail_with_log MESSAGE
fail_with_log() {
	fail 1 "$1:"$'\n'"$(grep -Ev '^(dl|pm)status:' "$log" | tail -n 30)"
}

# show_progress TITLE: reads what ninja or apt says, and shows how far they are and for how long
# they have run. A terminal gets one line that changes, and a file gets a line each minute.
show_progress() {
	local line percent='' began=$SECONDS shown=$SECONDS every=60 start='' end=$'\n'
	[ ! -t 1 ] || every=1 start=$'\r\e[K' end=''
	printf '%s%s' "$1" "$end"
	while IFS= read -r -t 1 line || [ $? -gt 128 ]; do
		# Only the first of ninja's runs is long.
		if [[ $percent != 100 && $line =~ ^\[([0-9]+)/([0-9]+)\] ]]; then
			percent=$((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
		elif [[ $line =~ ^dlstatus:[0-9]+:([0-9]+) ]]; then
			percent=$((BASH_REMATCH[1] / 4))
		elif [[ $line =~ ^pmstatus:.*:([0-9]+)\.[0-9]+: ]]; then
			percent=$((25 + 3 * BASH_REMATCH[1] / 4))
		fi
		((SECONDS - shown >= every)) || continue
		shown=$SECONDS
		printf '%s%s: %s%s%s' "$start" "$1" "${percent:+$percent % after }" \
			"$(((shown - began) / 60)) min $(((shown - began) % 60)) s" "$end"
	done
	[ ! -t 1 ] || printf '%s%s\n' "$start" "$1"
}

# watched TITLE COMMAND...: runs the command with its output in the log.
watched() {
	"${@:2}" </dev/null 2>&1 | tee -a "$log" | show_progress "$1"
}
