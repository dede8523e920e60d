# SPDX-License-Identifier: MIT
# Bash completion for uac-verify.
# shellcheck shell=bash

_uac_verify() {
	local cur prev words
	_init_completion -n : || return
	case $prev in
	-f | --file | --junit)
		_filedir
		return
		;;
	-d | --device) return ;;
	-s | --speed) words=(full high super) ;;
	-H | --host) words=(android linux macos nokia windows) ;;
	-o | --only) mapfile -t words < <("$1" --list-tests | cut -d ' ' -f 1) ;;
	*)
		if [[ $cur == -* ]]; then
			words=(--file --device --speed --host --only --all --quiet --json --junit --graph --list-tests --help --version)
		else
			mapfile -t words < <("$1" 2>/dev/null | grep -oE '^[0-9a-f]{4}:[0-9a-f]{4}')
		fi
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "${words[*]}" -- "$cur")
	__ltrim_colon_completions "$cur"
}
complete -F _uac_verify uac-verify
