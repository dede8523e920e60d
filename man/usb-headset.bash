# SPDX-License-Identifier: MIT
# Bash completion for usb-headset.
# shellcheck shell=bash

_usb_headset() {
	local cur prev words cword offers=() options=(--help)
	_init_completion || return
	case ${words[1]} in
	setup) options+=(--root --dry-run) ;;
	descriptors) options+=(--speed --raw) ;;
	status) options+=(--json --watch) ;;
	test) options+=(--json) ;;
	press) options+=(--hold) ;;
	nhlt) options+=(--speaker --microphone) ;;
	esac
	if ((cword == 1)); then
		offers=(setup run check descriptors doctor test report status get set press events nhlt --help --version)
	elif [[ $prev == --speed ]]; then
		offers=(full high)
	elif [[ $prev == --speaker || $prev == --microphone ]]; then
		offers=(none)
	elif [[ $prev == --root ]]; then
		_filedir -d
		return
	elif [[ $prev == --hold ]]; then
		return
	elif [[ $cur == -* ]]; then
		offers=("${options[@]}")
	else
		case ${words[1]}:$cword:${words[2]} in
		run:2:* | check:2:* | doctor:2:* | test:* | report:2:* | descriptors:* | nhlt:3:export)
			_filedir json
			return
			;;
		setup:*)
			offers=(/usr{,/local}/share/usb-headset/profiles/*.json)
			offers=("${offers[@]##*/}")
			offers=("${offers[@]#\*.json}")
			mapfile -t COMPREPLY < <(compgen -W "${offers[*]%.json}" -- "$cur")
			_filedir json
			return
			;;
		nhlt:2:*) offers=(list import export) ;;
		nhlt:*)
			_filedir
			return
			;;
		get:2:* | set:2:*) mapfile -t offers < <("$1" get 2>/dev/null | cut -d ' ' -f 1) ;;
		set:3:*)
			offers=(default)
			[[ $("$1" get "$prev" 2>/dev/null) != o* ]] || offers+=(on off)
			;;
		press:*)
			offers=(volume-up volume-down mute hook reject hook-or-play flash redial play-pause next previous stop
				fast-forward rewind voice-command)
			;;
		esac
	fi
	mapfile -t COMPREPLY < <(compgen -W "${offers[*]}" -- "$cur")
}
complete -F _usb_headset usb-headset
