# Makes a small machine in new namespaces, then runs the test on it.
# This shell stays as process 1, which collects the orphans.
set -eu
root=$1 uid=$2 downloads=$3 runok=$4 test=$5
shift 5

ip link set lo up
ip address add 192.0.2.10/32 dev lo
# With no IPv6 address, Node would listen on ::1 for localhost, and connect to 127.0.0.1.
ip address add 2001:db8::10/128 dev lo

install -D "$runok" "$root/bin/runok"
install "$test" "$root/test"

# The tester's own folders may be closed to the story's user.
show() { mkdir "$root/$2" && mount --bind -o ro "$1" "$root/$2"; }
show "$downloads" downloads
show "$(go env GOROOT)" go
if command -v rustc >/dev/null; then show "$(rustc --print sysroot)" rust; fi

replace() { cat >"$root/$1" && mount --bind "$root/$1" "/etc/$1"; }
printf '127.0.0.1 localhost %s\n::1 localhost\n192.0.2.10 registry.example.com\n' "$HOSTNAME" | replace hosts
echo "dev:x:$uid:$uid::$root/home:/bin/bash" | cat /etc/passwd - | replace passwd
echo "dev:x:$uid:" | cat /etc/group - | replace group
mount -t tmpfs tmpfs /tmp
mount -t tmpfs tmpfs /dev/shm

"$root/test" "$@"
exit
