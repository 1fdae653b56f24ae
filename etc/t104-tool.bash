# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

# Bash completion for t104-tool, ton-tool and armis-tool. The tool itself says what may come next.
# shellcheck shell=bash

_t104_tool() {
	local current=${COMP_WORDS[COMP_CWORD]} words=() word previous=''

	# Bash splits --option=value into three words.
	for word in "${COMP_WORDS[@]:1:COMP_CWORD}"; do
		if [[ ${#words[@]} -gt 0 && ($word == = || ($previous == = && -n $word)) ]]; then
			words[-1]+=$word
		else
			words+=("$word")
		fi
		previous=$word
	done
	mapfile -t COMPREPLY < <("${COMP_WORDS[0]/#\~/$HOME}" --complete "${words[@]}" 2>/dev/null)
	if [[ ${COMPREPLY[*]} == '<files>' ]]; then
		COMPREPLY=()
		compopt -o default 2>/dev/null
	elif [[ $current == --*=* ]]; then
		COMPREPLY=("${COMPREPLY[@]/#/${current%%=*}=}")
	fi
}

complete -F _t104_tool t104-tool ton-tool armis-tool
