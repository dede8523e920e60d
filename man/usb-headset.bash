# SPDX-License-Identifier: MIT
# Bash completion for usb-headset.
# shellcheck shell=bash

_usb_headset() {
	local cur prev words cword offers=() options=(--help) program=("$1")
	_init_completion -n = || return
	if [[ ${words[1]} == --usb* ]] && ((cword > 1)); then
		program+=("${words[1]}")
		words=("${words[@]:1}")
		cword=$((cword - 1))
	fi
	case ${words[1]} in
	setup) options+=(--without --list --undo --root --dry-run) ;;
	run) options+=(--or-last-good) ;;
	descriptors) options+=(--speed --raw) ;;
	status) options+=(--json --watch) ;;
	get) options+=(--describe --json) ;;
	config) options+=(--file --edits --dry-run) ;;
	test) options+=(--json) ;;
	events) options+=(--follow) ;;
	play) options+=(--to) ;;
	check) options+=(--plot) ;;
	record) options+=(--from --seconds) ;;
	press) options+=(--hold) ;;
	nhlt) options+=(--speaker --microphone) ;;
	esac
	if ((cword == 1 && ${#program[@]} > 1)); then
		offers=(status get set events config report)
	elif ((cword == 1)); then
		offers=(setup run reload check schema descriptors doctor test report status get set press events
			config play record nhlt --usb --help --version)
	elif [[ $prev == --speed ]]; then
		offers=(full high)
	elif [[ $prev == --speaker || $prev == --microphone ]]; then
		offers=(none)
	elif [[ $prev == --to || $prev == --from ]]; then
		offers=(speaker microphone)
	elif [[ $prev == --plot ]]; then
		_filedir svg
		return
	elif [[ $prev == --root ]]; then
		_filedir -d
		return
	elif [[ $prev == --hold || $prev == --seconds ]]; then
		return
	elif [[ $cur == -* ]]; then
		offers=("${options[@]}")
	else
		case ${words[1]}:$cword:${words[2]} in
		run:* | doctor:2:* | test:* | report:2:* | descriptors:* | nhlt:3:export)
			_filedir json
			return
			;;
		setup:* | check:2:*)
			offers=(/usr{,/local}/share/usb-headset/profiles/*.json)
			offers=("${offers[@]##*/}")
			offers=("${offers[@]#\*.json}")
			mapfile -t COMPREPLY < <(compgen -W "${offers[*]%.json}" -- "$cur")
			_filedir json
			return
			;;
		config:2:*) offers=(get set unset reset) ;;
		nhlt:2:*) offers=(list import export) ;;
		nhlt:* | play:* | record:*)
			_filedir
			return
			;;
		get:2:* | set:2:*) mapfile -t offers < <("${program[@]}" get 2>/dev/null | cut -d ' ' -f 1) ;;
		set:3:*)
			offers=(default up down)
			[[ $("${program[@]}" get "$prev" 2>/dev/null) != o* ]] || offers=(default on off toggle)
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
