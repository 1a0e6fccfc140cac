# shellcheck shell=bash
# What every script here needs. Source it; do not run it.

set -euo pipefail
shopt -s inherit_errexit

# shellcheck disable=SC2034 # used by the scripts that source this file
repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# Downloads live outside the clone, so that they outlast it.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/fbglass

# Standard output is kept for results, such as the path of a package.
say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
    say "$@"
    exit 1
}

# step COMMAND...
step() {
    say "at $SECONDS s: $*"
    "$@"
}

# install_packages PACKAGE...
install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" update
    "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
}

# need PROGRAM PACKAGE
need() {
    command -v "$1" >/dev/null || die "$1 is missing; install the package $2"
}

# cached NAME RECIPE [ARGUMENT...]
#
# Makes the folder $cache/NAME by calling RECIPE inside it, unless that has
# been done to the end before.
cached() {
    local folder=$cache/$1
    shift
    mkdir -p "$cache"
    (
        flock 9
        [[ ! -e $folder/.complete ]] || exit 0
        say "preparing $folder"
        rm -rf "$folder"
        mkdir -p "$folder"
        cd "$folder" || exit
        "$@" >&2
        touch .complete
    ) 9>"$folder.lock"
}

# Prints the calling script's opening comment.
usage() {
    sed -n '2,/^$/s/^# \?//p' "$0" >&2
    exit 2
}

# rust_target ARCHITECTURE
rust_target() {
    case $1 in
    arm64) echo aarch64-unknown-linux-gnu ;;
    # Debian's armhf C library is ARMv7 code, which a Pi Zero cannot run.
    armhf) echo arm-unknown-linux-musleabihf ;;
    armv7) echo armv7-unknown-linux-gnueabihf ;;
    esac
}
