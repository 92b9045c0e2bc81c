#!/bin/sh
# Usage: enter.sh COMMAND... Runs as process 1 of new namespaces, prepares them for a kubelet, and runs the command.
# When process 1 ends, the kernel ends every process, mount and interface in them.
set -eu
[ $$ = 1 ] || { echo 'enter.sh would change this machine: run it only through isolation.ts.' >&2; exit 2; }

hostname node
for folder in $PRIVATE_FOLDERS; do mount --no-mtab -t tmpfs -o mode=755 tmpfs "$folder"; done
export TMPDIR=/run/tmp
mkdir $TMPDIR

# Mounted anew, each hierarchy shows only the subtree that was made for the node.
umount -R /sys/fs/cgroup
mount -t sysfs -o ro sysfs /sys
mount -t tmpfs tmpfs /sys/fs/cgroup
for hierarchy in $HIERARCHIES; do
  case $hierarchy in name=*) options=none,$hierarchy ;; *) options=$hierarchy ;; esac
  mkdir "/sys/fs/cgroup/${hierarchy#name=}"
  mount -t cgroup -o "$options" cgroup "/sys/fs/cgroup/${hierarchy#name=}"
done
# The daemons outweigh the pods, since a starved kubelet misses metrics-server's timeout.
mkdir /sys/fs/cgroup/cpu/daemons
echo 4096 >/sys/fs/cgroup/cpu/daemons/cpu.shares
echo $$ >/sys/fs/cgroup/cpu/daemons/cgroup.procs

# The kubelet insists on these values. It reads them from plain files, and the machine keeps its own.
for group in kernel vm fs; do mount --bind -o ro /proc/sys/$group /proc/sys/$group; done
for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
  kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
  file=$(mktemp)
  echo "${setting#*=}" >"$file"
  mount --bind "$file" "/proc/sys/${setting%=*}"
done
mount --bind /dev/null /dev/kmsg
mount --make-rshared /

# No interface leads out. Without a MAC of its own, the bridge's would change as pods come and go.
ip link set lo up
ip address add "$API_ADDRESS/32" dev lo
ip link add "$BRIDGE" address 02:00:00:00:00:01 type bridge
ip address add "$NODE_ADDRESS/16" dev "$BRIDGE"
ip link set "$BRIDGE" up

# Not exec: process 1 must collect the orphans that containerd leaves.
"$@"
exit $?
