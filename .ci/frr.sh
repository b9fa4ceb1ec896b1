# .ci/interop sources this file. It runs FRR's ldpd and examples/pe in two network namespaces that have no route out.

ours=aii-pe-$$ theirs=aii-frr-$$
dir=$(mktemp -d)
log=$dir/pe.log

# started lists the processes in the two namespaces. Only this script starts any there, so all may be stopped.
started() { ip netns pids "$ours" 2>/dev/null; ip netns pids "$theirs" 2>/dev/null; }

stop() {
	local signal pids
	for signal in TERM KILL; do
		for _ in {1..50}; do
			mapfile -t pids < <(started || true)
			((${#pids[@]})) || return 0
			kill -$signal "${pids[@]}" 2>/dev/null || true
			kill -CONT "${pids[@]}" 2>/dev/null || true
			sleep 0.1
		done
	done
}

cleanup() {
	stop
	ip netns delete "$ours" 2>/dev/null || true
	ip netns delete "$theirs" 2>/dev/null || true
	rm -rf "$dir"
}
trap cleanup EXIT
trap 'exit 1' INT TERM

go build -o "$dir" ./examples/pe ./cmd/aii
mkdir "$dir/run" "$dir/tmp"
: >"$dir/vtysh.conf"
echo 'hostname frr' >"$dir/zebra.conf"
mkfifo "$dir/commands"
exec 3<>"$dir/commands"
chown -R frr:frr "$dir"

ip netns add "$ours"
ip netns add "$theirs"
ip -n "$ours" link add wire type veth peer name wire netns "$theirs"
ip -n "$theirs" link add ac0 type veth peer name ac0p
ip -n "$ours" address add 10.0.0.1/24 dev wire
ip -n "$theirs" address add 10.0.0.2/24 dev wire
for link in lo wire; do ip -n "$ours" link set $link up; done
for link in lo wire ac0 ac0p; do ip -n "$theirs" link set $link up; done

# frr COMMAND... runs the commands in one vtysh session.
frr() {
	local command flags=()
	for command; do flags+=(-c "$command"); done
	timeout 20 vtysh -d ldpd --vty_socket "$dir/run" --config_dir "$dir" "${flags[@]}" 2>&1
}

# bindings prints FRR's "show l2vpn atom binding", a line for each pseudowire.
bindings() { frr 'show l2vpn atom binding' | tr -s ' \t\n' ' ' | sed 's/Destination/\n&/g'; echo; }

# await DESCRIPTION COMMAND... tries the command until it succeeds, for up to 40 seconds.
await() {
	local what=$1 deadline=$((SECONDS + 40))
	shift
	until "$@"; do
		if ((SECONDS > deadline)); then
			echo "FAILED: $what"
			echo "-- FRR" && frr 'show l2vpn atom vc' | head -n 5 && bindings | head -n 5
			echo "-- aii status" && "$dir/aii" status "$dir/session.pcap" 2>&1 | head -n 5
			echo "-- our log" && tail -n 20 "$log"
			exit 1
		fi
		sleep 0.1
	done
	echo "ok: $what"
}

# These two take a count and a pattern, and succeed if exactly that many lines match.
# we_log reads only the part of our log that follows the last command.
frr_shows() { [[ $(bindings | grep -cE -- "$2") == "$1" ]]; }
we_log() { [[ $(tail -n +$((mark + 1)) "$log" | grep -cE -- "$2") == "$1" ]]; }

# tell COMMAND... sends the commands to our PE.
tell() {
	mark=$(wc -l <"$log")
	printf '%s\n' "$@" >&3
}

# configure LINE... changes FRR's VPLS.
configure() {
	mark=$(wc -l <"$log")
	frr 'configure terminal' 'l2vpn V type vpls' "$@"
}

# check_no_request fails if the capture has a Label Request. FRR answers one incorrectly,
# and our PE has released no mapping that it would need to request.
check_no_request() {
	[[ -e $dir/session.pcap ]] || return 0
	local decoded
	decoded=$("$dir/aii" decode "$dir/session.pcap" 2>&1 || true)
	[[ $decoded == *"Label Mapping"* && $decoded != *"Label Request"* ]] || { echo "FAILED: FRR has had a Label Request"; exit 1; }
}

zebra() { kill "-$1" "$(<"$dir/run/zebra.pid")"; }

# start_frr N LINE... starts FRR with the pseudowires 1 to N, and adds the lines to the configuration of each.
start_frr() {
	stop
	check_no_request
	{
		printf '%s\n' 'mpls ldp' ' router-id 10.0.0.2' ' address-family ipv4' '  discovery transport-address 10.0.0.2' \
			'  neighbor 10.0.0.1 targeted' ' exit-address-family' exit 'l2vpn V type vpls' ' member interface ac0'
		for id in $(seq "$1"); do
			printf '%s\n' " member pseudowire mpw$id" '  neighbor lsr-id 10.0.0.1' "  pw-id $id" "${@:2}" ' exit'
		done
		echo exit
	} >"$dir/ldpd.conf"
	# "ip netns exec" has mounts of its own, so FRR's files in /var/tmp stay in our folder.
	ip netns exec "$theirs" bash -euc '
		mount --bind "$0/tmp" /var/tmp
		start() { timeout 200 "/usr/lib/frr/$1" -d -P 0 -f "$0/$1.conf" -i "$0/run/$1.pid" -z "$0/run/zserv.api" --vty_socket "$0/run" "${@:2}"; }
		start zebra
		start ldpd --ctl_socket "$0/run"' "$dir" >"$dir/frr.log" 2>&1 3>&- || { cat "$dir/frr.log"; exit 1; }
	: >"$log"
	mark=0
	await "FRR has started" frr_shows "$1" 'Local Label: [0-9]'
}

# start_pe FLAGS... starts our PE, and captures its session for "aii status".
start_pe() {
	: >"$dir/tcpdump.log"
	ip netns exec "$ours" tcpdump -Z root -B 16384 --immediate-mode -U -i wire -w "$dir/session.pcap" 2>"$dir/tcpdump.log" 3>&- &
	await "tcpdump has started" grep -q listening "$dir/tcpdump.log"
	ip netns exec "$ours" "$dir/pe" -addr 10.0.0.1 -peer 10.0.0.2 "$@" <&3 2>"$log" &
	pe=$!
}

# usage PID... prints the processes' total CPU time in milliseconds, and their peak memory in MiB.
usage() {
	local pid
	for pid; do cat "/proc/$pid"/task/*/schedstat; grep VmHWM "/proc/$pid/status"; done |
		awk '/VmHWM/ { kb += $2; next } { ns += $1 } END { printf "%d %d\n", ns / 1e6, kb / 1024 }'
}

ldpd_pids() { for pid in $(ip netns pids "$theirs"); do [[ $(<"/proc/$pid/comm") != ldpd ]] || echo "$pid"; done; }
