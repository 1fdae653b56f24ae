# Bash completion for t104-tool.
# shellcheck shell=bash

_t104_tool() {
	local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local words=() choices='' i

	[[ $current != = ]] || current=
	[[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
	for ((i = 1; i < COMP_CWORD; i++)); do
		case ${COMP_WORDS[i]} in
		--reader | --serial | --format | --pin-file | --new-pin-file | --record | --timeout | --load | --count)
			[[ ${COMP_WORDS[++i]} != = ]] || ((++i)) ;;
		=) ((++i)) ;;
		-*) ;;
		*) words+=("${COMP_WORDS[i]}") ;;
		esac
	done

	case $previous:$current:${words[*]} in
	--pin-file:* | --new-pin-file:* | --record:*)
		compopt -o default 2>/dev/null ;;
	--reader:* | --serial:* | --load:* | --count:*) ;;
	--format:*) choices='pem der hex' ;;
	*:-*:*)
		choices='--reader --serial --wait --json --yes --help --version --pin-file --record --last-try'
		case ${words[*]} in
		pubkey) choices+=' --format' ;;
		'pin change') choices+=' --new-pin-file' ;;
		provision) choices+=' --timeout --wallet --load --count --accept-unpaired' ;;
		esac ;;
	--timeout:* | *:timeout) choices='5m 10m 1h never' ;;
	*:pin) choices='status verify change' ;;
	*:applets) choices='list grant revoke cleanup' ;;
	*:wallet) choices='balance load pay log reset clear-log setup' ;;
	*:) choices='list info pubkey doctor pair unpair verify pin timeout applets wallet provision' ;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -F _t104_tool t104-tool
