# shellcheck shell=bash
# Puts QEMU guests together from Debian's packages.

# unpack_kernel ARCHITECTURE FLAVOUR
unpack_kernel() {
    refresh_lists "$1"
    unpack "$1" . "$(dependency_of "$1" "linux-image-$2" linux-image-)" busybox-static
}

# unpack_system ARCHITECTURE [PACKAGE...]
#
# A small system with systemd, udev and a dpkg that knows what is there.
unpack_system() {
    local packages=(acl base-files base-passwd busybox-static coreutils dash diffutils dpkg findutils grep
        init-system-helpers kbd kmod libc-bin mount perl-base procps sed systemd udev util-linux "${@:2}")
    local folder package
    refresh_lists "$1"
    for folder in bin sbin lib lib64; do
        mkdir -p "root/usr/$folder"
        ln -s "usr/$folder" "root/$folder"
    done
    unpack_with_dependencies "$1" root "${packages[@]}"
    rm -r root/usr/share/{doc,info,locale,man} root/usr/lib/*/gconv
    # The first boot would spend much of its time on compiling these.
    rm -r root/usr/lib/udev/hwdb.d root/usr/lib/systemd/catalog

    mkdir -p root/var/lib/dpkg/{info,updates}
    mapfile -t packages < <(with_dependencies "$1" "${packages[@]}")
    foreign_apt "$1" apt-cache show --no-all-versions "${packages[@]}" |
        sed -En 's/^Package:/\nStatus: install ok installed\n&/p; /^(Version|Architecture|Maintainer|Description):/p' \
            >root/var/lib/dpkg/status
    for package in "${packages[@]}"; do
        touch "root/var/lib/dpkg/info/$package.list"
    done
    cp root/usr/share/base-passwd/passwd.master root/etc/passwd
    cp root/usr/share/base-passwd/group.master root/etc/group
    archive root >system.cpio
    rm -r root
}

# new_guest ARCHITECTURE FLAVOUR
#
# Sets $kernel to Debian's unpacked kernel, $files to a temporary folder for what
# QEMU loads, and $root to the guest's file system within that.
new_guest() {
    need cpio cpio
    local name=kernel-$1${release:+-$release}
    cached "$name" unpack_kernel "$@"
    # shellcheck disable=SC2154 # from common.sh
    kernel=$cache/$name
    files=$(mktemp -d)
    trap 'rm -r "$files"' EXIT
    root=$files/root
    umask 022
    mkdir -p "$root"/{dev,proc,sys,run,usr/bin}
    install -d -m 1777 "$root/tmp"
    # shellcheck disable=SC2154 # from common.sh
    cp "$repository/scripts/qemu/shell" "$root"
    cp "$kernel"/boot/vmlinuz-* "$files/kernel"
}

# For a guest that has nothing else. Its shell finds the other commands by itself.
add_busybox() {
    install -D "$kernel/bin/busybox" "$root/bin/busybox"
    ln -s busybox "$root/bin/sh"
    ln -s shell "$root/init"
}

# add_system NAME PACKAGE ARCHITECTURE [DEBIAN_PACKAGE...]
#
# For a guest with systemd. It gets our PACKAGE as /fbglass.deb, and the files of scripts/qemu/NAME.
add_system() {
    cached "system-$1" unpack_system "${@:3}"
    cp "$cache/system-$1/system.cpio" "$files/initramfs"
    cp -r "$repository"/scripts/qemu/{system,"$1"}/* "$root"
    cp "$2" "$root/fbglass.deb"
}

# new_x86_guest PROGRAM
#
# A guest with busybox, PROGRAM as fbglass, and the kernel's virtual framebuffer as /vfb.ko.
new_x86_guest() {
    need qemu-system-x86_64 qemu-system-x86
    new_guest amd64 amd64
    add_busybox
    cp "$1" "$root/usr/bin/fbglass"
    ldd "$1" | grep -o '/[^ ]*' | xargs cp --parents --dereference -t "$root"
    cp "$kernel"/lib/modules/*/kernel/drivers/video/fbdev/vfb.ko "$root"
}

# add_program COMPILER SOURCE NAME
add_program() {
    "$1" -O -static "$repository/$2" -o "$root/usr/bin/$3"
}

# add_device_tree BOARD PACKAGE
add_device_tree() {
    dpkg-deb --extract "$2" "$files/package"
    apply_overlays "$(find "$kernel" -name "$1.dtb")" "$files/pi.dtb" \
        "$files"/package/usr/share/fbglass/overlays/fbglass-{fb,pins}.dtbo
    # Bluetooth would take the input of the serial port that our shell is on.
    if fdtget --list "$files/pi.dtb" /soc/serial@7e201000 | grep -q bluetooth; then
        fdtput --remove "$files/pi.dtb" /soc/serial@7e201000/bluetooth
    fi
}

# apply_overlays DEVICE_TREE OUTPUT OVERLAY...
#
# Debian's device trees come without labels, so the two that the Raspberry Pi
# firmware would offer to our overlays are added first.
apply_overlays() {
    local output=$2 label node phandle=1000
    need fdtoverlay device-tree-compiler
    cp "$1" "$output"
    for label in gpio=/soc/gpio@7e200000 pwm=/soc/pwm@7e20c000; do
        node=${label#*=}
        fdtput --auto-path --type s "$output" /__symbols__ "${label%=*}" "$node"
        fdtget "$output" "$node" phandle &>/dev/null || fdtput "$output" "$node" phandle $((phandle++))
    done
    fdtoverlay --input "$output" --output "$output" "${@:3}"
}

# archive FOLDER
#
# Prints the folder as an initramfs. Several of them in a row make one too.
archive() {
    (cd "$1" && find . | cpio --create --quiet --format=newc --owner=0:0)
}

# run_tests MODULE [UNITTEST_ARGUMENT...]
run_tests() {
    archive "$root" >>"$files/initramfs"
    GUEST_FILES=$files python3 -B "$repository/scripts/qemu/$1.py" "${@:2}"
}
