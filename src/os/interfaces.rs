//! The network interfaces, as a Unix socket can ask about them. `getifaddrs` would need netlink, which
//! the service may not use.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_short};
use std::io;
use std::net::Ipv4Addr;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixDatagram;

const CONNECTED: c_short = (libc::IFF_UP | libc::IFF_RUNNING) as c_short;

nix::ioctl_readwrite_bad!(list_addresses, libc::SIOCGIFCONF, libc::ifconf);
nix::ioctl_readwrite_bad!(get_flags, libc::SIOCGIFFLAGS, libc::ifreq);

pub(crate) struct Interfaces(UnixDatagram);

impl Interfaces {
    pub(crate) fn open() -> io::Result<Self> {
        UnixDatagram::unbound().map(Self)
    }

    /// Each address with its interface's name, in the kernel's order.
    pub(crate) fn ipv4_addresses(&self) -> Vec<(String, Ipv4Addr)> {
        let list = |entries: *mut libc::ifreq, count: usize| {
            let ifc_len = (count * size_of::<libc::ifreq>()) as c_int;
            let mut list =
                libc::ifconf { ifc_len, ifc_ifcu: libc::__c_anonymous_ifc_ifcu { ifcu_req: entries } };
            // SAFETY: `entries` has room for `count`, or is null, for which the kernel only counts.
            let listed = unsafe { list_addresses(self.0.as_raw_fd(), &mut list) };
            listed.map_or(0, |_| list.ifc_len as usize / size_of::<libc::ifreq>())
        };
        let mut entries = vec![request(""); list(std::ptr::null_mut(), 0)];
        let count = list(entries.as_mut_ptr(), entries.len());
        entries.iter().take(count).map(name_and_address).collect()
    }

    /// Whether it is up, and has a cable or an access point.
    pub(crate) fn is_connected(&self, name: &str) -> bool {
        let mut request = request(name);
        // SAFETY: the request names the interface, and the kernel answers in its flags.
        unsafe {
            get_flags(self.0.as_raw_fd(), &mut request).is_ok()
                && request.ifr_ifru.ifru_flags & CONNECTED == CONNECTED
        }
    }
}

fn request(name: &str) -> libc::ifreq {
    // SAFETY: all zeros are a valid `ifreq`.
    let mut request: libc::ifreq = unsafe { std::mem::zeroed() };
    let room = request.ifr_name[..libc::IFNAMSIZ - 1].iter_mut();
    room.zip(name.bytes()).for_each(|(place, byte)| *place = byte as _);
    request
}

fn name_and_address(entry: &libc::ifreq) -> (String, Ipv4Addr) {
    // An address may have a label, such as `eth0:1`.
    let name =
        entry.ifr_name.iter().map(|byte| byte.to_ne_bytes()[0]).take_while(|byte| !b"\0:".contains(byte));
    // SAFETY: the kernel lists each address as a `sockaddr_in`, in which it follows the port.
    let [_, _, a, b, c, d, ..] =
        unsafe { entry.ifr_ifru.ifru_addr.sa_data }.map(|byte| byte.to_ne_bytes()[0]);
    (String::from_utf8_lossy(&Vec::from_iter(name)).into_owned(), Ipv4Addr::new(a, b, c, d))
}
