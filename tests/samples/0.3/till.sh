#!/bin/sh
# A till that reads one price to a line: T104_KEYS=till1.keys T104_JOURNAL=till1.db till.sh lost.csv
set -eu
: "${T104_KEYS:?}" "${T104_JOURNAL:?}"
blocklist=${1:?name the list of lost cards}

# The sale in hand is on disk, so that after a crash it is repeated under the same id.
sale=$T104_JOURNAL.sale
exec 9>>"$sale"
flock -n 9 || { echo "This till is running already." >&2; exit 1; }

while :; do
	if read -r id amount <"$sale"; then
		fresh=false
		echo "OPEN $amount $id: press Enter and tap that customer's card, or type skip."
		read -r answer || exit 4
		[ "$answer" != skip ] || : >"$sale"
		[ -z "$answer" ] || continue
	else
		fresh=true
		echo "Price?"
		read -r amount || exit 0
		case $amount in '' | *[!0-9.,]*) continue ;; esac
		id=$(date +%s)-$(od -An -N4 -tx1 /dev/urandom | tr -d ' ')
		echo "$id $amount" >"$sale"
		sync "$sale" "$(dirname "$sale")"
	fi

	status=0
	t104-tool wallet pay "$amount" --id "$id" --blocklist "$blocklist" --new-tap --wait=30 ||
		status=$?
	# A price that was typed during the wait must not be charged to the next card.
	[ ! -t 0 ] || timeout --foreground 0.2 cat >/dev/null || true
	# Status 4 leaves the sale open. So does a repeat that fails, perhaps for the wrong card.
	case $status,$fresh in
	0,*) echo "PAID $amount $id" ;;
	[123],true) echo "NOT PAID $amount" ;;
	*) continue ;;
	esac
	: >"$sale"
	sync "$sale"
done
