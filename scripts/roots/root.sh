# shellcheck shell=bash
# Fresh Debian systems in a temporary folder, for scripts/test-fresh and scripts/test-docker.
#
# Whatever is mounted in a root is mounted in a namespace that ends with its command. The folder therefore
# never holds a mount when it is seen from here, and removing it cannot reach the compiler cache.

source "$(dirname "${BASH_SOURCE[0]}")/checks.sh"

# Sets `release` and `cache` from the script's arguments.
read_arguments() {
  case ${1:-} in
    12 | bookworm) release=bookworm ;;
    13 | trixie) release=trixie ;;
    *) fail "give the release, 12 or 13, and if you like a folder for ccache" ;;
  esac
  cache=${2:+$(realpath -m "$2")}
  [[ -z $cache ]] || mkdir -p "$cache"
  ((EUID == 0)) || fail "run this as root: it makes device files and mounts"
}

# Sets `scratch` to a new folder, which is removed at exit unless KEEP is set.
make_scratch() {
  # /tmp may be in memory, and without device files.
  scratch=$(mktemp -d "${TMPDIR:-/var/tmp}/colla-root.XXXXXX")
  chmod 755 "$scratch"
  trap remove_scratch EXIT
  trap 'exit 130' INT TERM
}

remove_scratch() {
  local running
  running=$(jobs -p)
  # unshare ignores gentler signals.
  # shellcheck disable=SC2086
  [[ -z $running ]] || kill -KILL $running 2>/dev/null || true
  wait 2>/dev/null
  # --one-file-system alone would not stop at a folder that is bound from the same disk.
  if [[ -n ${KEEP:-} ]] || grep -qF "/${scratch##*/}/" /proc/self/mountinfo; then
    echo "Left $scratch in place." >&2
  else
    rm -rf --one-file-system "$scratch"
  fi
}

# make_root FOLDER: the least that Debian installs, which has no sudo.
make_root() {
  local root=$1
  mmdebstrap --variant=minbase --mode=root --dpkgopt=force-unsafe-io "$release" "$root"
  cp /etc/hosts "$root/etc/hosts"
  # The root shares this machine's network, so a package must not start its service.
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"
  # npm must trust what this machine trusts, in case a mirror or a proxy stands before the registry.
  cp "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/host-certificates.pem"
}

# Prints, as NAME=VALUE lines, what a root needs of this machine's settings.
host_settings() {
  local name
  # ccache finds an object only under the locale that it was compiled in.
  for name in {http,https,no}_proxy {HTTP,HTTPS,NO}_PROXY CI CMAKE_BUILD_PARALLEL_LEVEL LANG LC_{ALL,CTYPE,MESSAGES}; do
    [[ -z ${!name:-} ]] || echo "$name=${!name}"
  done
  ! command -v npm >/dev/null || echo "npm_config_registry=$(npm config get registry)"
  echo NODE_EXTRA_CA_CERTS=/etc/host-certificates.pem
  # The cache's owner decides how large it may grow.
  echo CCACHE_MAXSIZE=0
}

# Where ccache keeps its files in a root.
root_cache=/root/.cache/ccache

# exec_in_root ROOT FOLDER COMMAND...: becomes the command, in that folder of the root, with the compiler
# cache in `cache` if that is set. Everything that the command started ends with it.
exec_in_root() {
  local settings
  mapfile -t settings < <(host_settings)
  # shellcheck disable=SC2016
  exec unshare --mount --propagation private --ipc --pid --fork --kill-child bash -euc '
    root=$1 cache=$2 place=$1$3
    mount --bind "$root" "$root"
    mount -t proc proc "$root/proc"
    mount -t sysfs -o ro sysfs "$root/sys"
    mount -t tmpfs tmpfs "$root/dev/shm"
    mount -t devpts -o newinstance,ptmxmode=666 devpts "$root/dev/pts"
    [[ -z $cache ]] || mount --mkdir --bind "$cache" "$place"
    # This shell stays, to collect the processes that lose their parents.
    chroot "$root" "${@:4}"
    exit' - "$1" "${cache:-}" "$root_cache" \
    env -i -C "$2" HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin "${settings[@]}" "${@:3}"
}
