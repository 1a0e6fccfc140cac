# shellcheck shell=bash
# Debian packages of any architecture, unpacked into a folder and never
# installed. The sources are this machine's; its package state is not touched.
#
# With $release set to a name such as trixie, the packages are that release's.
release=

# foreign_apt ARCHITECTURE apt-get|apt-cache ARGUMENT...
foreign_apt() {
    local architecture=$1 tool=$2
    # shellcheck disable=SC2154 # from common.sh
    local state=$cache/apt-$architecture${release:+-$release} sources=()
    shift 2
    [[ -z $release ]] || sources=(-o Dir::Etc::SourceList="$state.list" -o Dir::Etc::SourceParts=-)
    mkdir -p "$state/lists/partial" "$state/archives/partial"
    touch "$state/status"
    # apt gives up at once if another script is refreshing the same lists.
    flock "$state.lock" "$tool" -qq \
        -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state" \
        -o Dir::Cache::pkgcache=packages.bin \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 \
        -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false \
        "${sources[@]}" "$@"
}

# refresh_lists ARCHITECTURE...
refresh_lists() {
    local architecture
    for architecture; do
        [[ -z $release ]] || name_source "$architecture"
        foreign_apt "$architecture" apt-get update
    done
}

# name_source ARCHITECTURE
#
# Another release comes from the mirror that this machine's own comes from.
name_source() {
    local mirror
    release='' refresh_lists "$1"
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(release='' foreign_apt "$1" apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [[ -n $mirror ]] || die "apt has no source of Debian's packages"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" \
        >"$cache/apt-$1-$release.list"
}

# dependency_of ARCHITECTURE PACKAGE PREFIX
#
# Prints the dependency whose name starts with PREFIX, for names that hold a version.
dependency_of() {
    foreign_apt "$1" apt-cache depends "$2" |
        awk -v prefix="$3" '$1 == "Depends:" && index($2, prefix) == 1 && !found++ { print $2 }'
}

# unpack ARCHITECTURE FOLDER PACKAGE...
unpack() {
    local architecture=$1 folder=$2 downloads package
    shift 2
    downloads=$(mktemp -d)
    (cd "$downloads" && foreign_apt "$architecture" apt-get download "$@")
    mkdir -p "$folder"
    for package in "$downloads"/*.deb; do
        dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$folder"
    done
    rm -r "$downloads"
}

# with_dependencies ARCHITECTURE PACKAGE...
with_dependencies() {
    foreign_apt "$1" apt-get --simulate --no-install-recommends install "${@:2}" |
        awk '$1 == "Inst" { print $2 }'
}

# unpack_with_dependencies ARCHITECTURE FOLDER PACKAGE...
unpack_with_dependencies() {
    local packages
    packages=$(with_dependencies "$1" "${@:3}")
    # shellcheck disable=SC2086 # one word a package
    unpack "$1" "$2" $packages
}
