# shellcheck shell=bash
# A Rust toolchain with ARM targets, for a Debian 12 machine on which
# "rustup target add" is not to be had. It is unpacked into the cache.

readonly armv6_target=arm-unknown-linux-musleabihf
# Later releases mix Zig's own code into libc.a, which then does not link alone.
readonly zig_release=0.13.0.post1

# Debian's compiler and its standard libraries for arm64 and ARMv7.
unpack_debian_rust() {
    local host library tool
    host=$(dpkg --print-architecture)
    refresh_lists "$host" arm64 armhf
    library=$(dependency_of "$host" libstd-rust-web-dev libstd-rust-web-)
    [[ -n $library ]] || die "apt offers no rustc-web; use \"rustup target add\" instead"
    unpack_with_dependencies "$host" libraries "$library" cargo-web
    unpack "$host" . rustc-web cargo-web rust-web-clippy rust-web-src libstd-rust-web-dev "$library"
    unpack arm64 . libstd-rust-web-dev
    unpack armhf . libstd-rust-web-dev

    # The machine's own C library stays in charge; only what it lacks is added.
    local own_libraries
    own_libraries=$PWD/usr/lib/$(cc -dumpmachine)
    for library in libraries/usr/lib/*-linux-gnu*/*.so*; do
        [[ -e ${library#libraries} || -e ${library#libraries/usr} ]] ||
            cp --archive --no-clobber "$library" "$own_libraries" || true
    done
    rm -r libraries

    mkdir bin
    for tool in cargo cargo-clippy clippy-driver rustc rustdoc; do
        local sysroot=
        [[ $tool != rust* ]] || sysroot="--sysroot '$PWD/usr'"
        cat >"bin/$tool" <<WRAPPER
#!/bin/sh
SYSROOT='$PWD/usr' LD_LIBRARY_PATH='$own_libraries' exec '$PWD/usr/bin/$tool' $sysroot "\$@"
WRAPPER
        chmod +x "bin/$tool"
    done
}

# Debian has no ARMv6 hard-float libraries, so they are built from source and
# laid out as rustup's are: musl and the unwinder by Zig, std by cargo.
build_armv6_libraries() {
    local toolchain=$1 file
    local libraries=$toolchain/usr/lib/rustlib/$armv6_target/lib
    rm -rf "$libraries"
    mkdir -p "$libraries/self-contained"

    python3 -m venv venv
    venv/bin/pip install --quiet --disable-pip-version-check "ziglang==$zig_release"
    echo 'int main(void) { return 0; }' >empty.c
    ZIG_VERBOSE_LINK=1 ZIG_GLOBAL_CACHE_DIR=$PWD/zig venv/bin/python -m ziglang \
        cc -O2 -fno-lto -target arm-linux-musleabihf -mcpu=arm1176jzf_s empty.c -lunwind 2>link.log
    for file in crt1.o crti.o crtn.o libc.a libunwind.a; do
        cp "$(tail -n 1 link.log | grep -o "[^ ]*/$file")" "$libraries/self-contained"
    done
    # rustc asks for these two, and musl has no use for them.
    for file in crtbegin.o crtend.o; do
        arm-linux-gnueabihf-as -march=armv6 /dev/null --noexecstack -o "$libraries/self-contained/$file"
    done

    "$toolchain/bin/cargo" new --quiet --lib --vcs none empty
    RUSTC_BOOTSTRAP=1 RUSTC=$toolchain/bin/rustc RUSTFLAGS=-Cembed-bitcode=yes \
        "$toolchain/bin/cargo" build --quiet --release --manifest-path empty/Cargo.toml \
        --target-dir build --target "$armv6_target" -Zbuild-std=std,panic_abort,test
    find "build/$armv6_target" \( -name 'lib*.rlib' -o -name 'lib*.rmeta' \) ! -name 'libempty*' \
        -exec cp -t "$libraries" {} +
    rm -r venv zig empty build
}

# use_debian_rust TARGET
# shellcheck disable=SC2154 # cache is from common.sh
use_debian_rust() {
    command -v apt-get >/dev/null || die "Rust's library for $1 is missing; run: rustup target add $1"
    cached rust unpack_debian_rust
    if [[ $1 == "$armv6_target" ]]; then
        cached rust/armv6 build_armv6_libraries "$cache/rust"
    fi
    export PATH=$cache/rust/bin:$PATH RUSTC=$cache/rust/bin/rustc
}
