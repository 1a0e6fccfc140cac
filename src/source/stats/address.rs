//! Finds the address at which the board is reached. It sends nothing, and needs no network socket.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::files::KernelFiles;
use crate::os::interfaces::Interfaces;

/// A route that leads nowhere, as `ip route add unreachable default` makes.
const RTF_REJECT: u32 = libc::RTF_REJECT as u32;
/// A private address that changes daily, one that is on its way out, and one that another machine has.
const POOR_IPV6_FLAGS: u32 = libc::IFA_F_TEMPORARY | libc::IFA_F_DEPRECATED | libc::IFA_F_DADFAILED;

struct DefaultRoute<'a> {
    interface: &'a str,
    gateway: Ipv4Addr,
    metric: u32,
}

/// That of the default route, or else any but the loopback's. Either way IPv4 comes first.
pub(super) fn find(interfaces: &Interfaces, files: &mut KernelFiles) -> Option<IpAddr> {
    let table = |name| files.read(format!("proc/net/{name}")).unwrap_or_default();
    choose(&interfaces.ipv4_addresses(), table, |name| interfaces.is_connected(name))
}

/// `table` gives a file of `/proc/net`.
fn choose(
    ipv4: &[(String, Ipv4Addr)],
    mut table: impl FnMut(&'static str) -> String,
    is_connected: impl Fn(&str) -> bool,
) -> Option<IpAddr> {
    let ipv4: Vec<_> =
        ipv4.iter().filter(|(name, address)| !address.is_loopback() && is_connected(name)).collect();
    let routed = ipv4_routes(&table("route")).iter().find_map(|route| {
        let on_route = ipv4.iter().filter(|(name, _)| name == route.interface).map(|(_, address)| *address);
        // Of several, the kernel takes the one in the gateway's network, which shares most bits with it.
        let host_bits =
            |address: &Ipv4Addr| 32 - (address.to_bits() ^ route.gateway.to_bits()).leading_zeros();
        on_route.min_by_key(|address| (!route.gateway.is_unspecified()).then(|| host_bits(address)))
    });
    if let Some(address) = routed {
        return Some(address.into());
    }
    let (listing, routes) = (table("if_inet6"), table("ipv6_route"));
    let mut ipv6 = ipv6_addresses(&listing);
    ipv6.retain(|(name, _)| is_connected(name));
    let routed =
        ipv6_routes(&routes).into_iter().find_map(|route| ipv6.iter().find(|(name, _)| *name == route));
    // 169.254 is what an interface gives itself when nobody else does.
    let any_ipv4 = ipv4.iter().map(|(_, address)| *address).min_by_key(Ipv4Addr::is_link_local);
    let as_ip = |(_, address): &(&str, Ipv6Addr)| IpAddr::from(*address);
    routed.map(as_ip).or(any_ipv4.map(IpAddr::from)).or(ipv6.first().map(as_ip))
}

fn rows<const COLUMNS: usize>(table: &str) -> impl Iterator<Item = [&str; COLUMNS]> {
    table.lines().filter_map(|line| line.split_whitespace().collect::<Vec<_>>().first_chunk().copied())
}

fn hex(word: &str) -> Option<u32> {
    u32::from_str_radix(word, 16).ok()
}

/// The best first.
fn ipv4_routes(table: &str) -> Vec<DefaultRoute<'_>> {
    let routes = rows(table).filter_map(|[interface, _, gateway, flags, _, _, metric, mask]| {
        let (gateway, metric) = (hex(gateway)?.to_ne_bytes().into(), metric.parse().ok()?);
        (hex(mask)? == 0 && hex(flags)? & RTF_REJECT == 0).then_some(DefaultRoute {
            interface,
            gateway,
            metric,
        })
    });
    let mut routes: Vec<_> = routes.collect();
    routes.sort_by_key(|route| route.metric);
    routes
}

/// The interfaces of the default routes, the best first.
fn ipv6_routes(table: &str) -> Vec<&str> {
    let routes = rows(table).filter_map(|[_, prefix_len, _, _, _, metric, _, _, flags, interface]| {
        (hex(prefix_len)? == 0 && hex(flags)? & RTF_REJECT == 0).then_some((hex(metric)?, interface))
    });
    let mut routes: Vec<_> = routes.collect();
    routes.sort_unstable();
    routes.into_iter().map(|(_, interface)| interface).collect()
}

/// The best first. A link-local one is left out: every interface has one, even with no network behind it.
fn ipv6_addresses(table: &str) -> Vec<(&str, Ipv6Addr)> {
    let addresses = rows(table).filter_map(|[address, _, _, _, flags, interface]| {
        let address = Ipv6Addr::from_bits(u128::from_str_radix(address, 16).ok()?);
        let is_poor = hex(flags)? & POOR_IPV6_FLAGS != 0;
        (!address.is_loopback() && !address.is_unicast_link_local())
            .then_some((is_poor, (interface, address)))
    });
    let mut addresses: Vec<_> = addresses.collect();
    addresses.sort_unstable();
    addresses.into_iter().map(|(_, address)| address).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const IPV6: &str = "\
        00000000000000000000000000000001 01 80 10 80 lo\n\
        fe800000000000000000000000000001 02 40 20 80 eth0\n\
        20010db8000000000000000000000002 02 40 00 01 eth0\n\
        20010db8000000000000000000000009 02 40 00 00 eth0\n";

    /// `ipv4` are pairs of an interface and its address, and `routes` of one and its gateway, the best last.
    fn chosen(ipv4: &[(&str, &str)], routes: &[(&str, &str)], ipv6: &str, ipv6_route: &str) -> String {
        let ipv4: Vec<_> =
            ipv4.iter().map(|(name, address)| (name.to_string(), address.parse().unwrap())).collect();
        let route = |(place, (name, gateway)): (usize, &(&str, &str))| {
            let gateway = u32::from_ne_bytes(gateway.parse::<Ipv4Addr>().unwrap().octets());
            format!("{name}\t00000000\t{gateway:08X}\t0003\t0\t0\t{}\t00000000\t0\t0\t0\n", 100 - place)
        };
        let table = |name| match name {
            "route" => routes.iter().enumerate().map(route).collect(),
            "if_inet6" => ipv6.into(),
            _ => format!(
                "0 00 0 00 0 00000400 1 0 00000003 {ipv6_route}\n0 00 0 00 0 ffffffff 1 0 00200200 lo\n"
            ),
        };
        choose(&ipv4, table, |name| name != "unplugged").map_or("none".into(), |address| address.to_string())
    }

    #[test]
    fn the_best_default_route_that_is_plugged_in_decides() {
        let ipv4 = [
            ("docker0", "172.17.0.1"),
            ("wlan0", "10.0.0.2"),
            ("eth0", "10.0.0.3"),
            ("unplugged", "10.0.0.4"),
        ];
        let routes = [("wlan0", "10.0.0.1"), ("eth0", "10.0.0.1"), ("unplugged", "10.0.0.1")];
        assert_eq!(chosen(&ipv4, &routes, IPV6, "eth0"), "10.0.0.3");
    }

    #[test]
    fn of_an_interfaces_addresses_the_one_beside_the_gateway_is_taken() {
        let ipv4 = [("eth0", "172.16.0.2"), ("eth0", "192.168.1.20"), ("eth0", "10.0.0.2")];
        assert_eq!(chosen(&ipv4, &[("eth0", "192.168.1.1")], "", ""), "192.168.1.20");
        assert_eq!(chosen(&ipv4, &[("eth0", "0.0.0.0")], "", ""), "172.16.0.2");
    }

    #[test]
    fn without_a_route_any_address_but_the_loopbacks_will_do() {
        let ipv4 = [("lo", "127.0.0.1"), ("eth0", "169.254.3.4"), ("usb0", "10.55.0.1")];
        assert_eq!(chosen(&ipv4, &[], IPV6, ""), "10.55.0.1");
        assert_eq!(chosen(&ipv4[..2], &[], "", ""), "169.254.3.4");
        assert_eq!(chosen(&ipv4[..1], &[], IPV6, ""), "2001:db8::9");
        assert_eq!(chosen(&ipv4[..1], &[], &IPV6[..IPV6.find("2001").unwrap()], "eth0"), "none");
    }

    #[test]
    fn a_route_over_ipv6_beats_an_address_with_none() {
        assert_eq!(chosen(&[("docker0", "172.17.0.1")], &[], IPV6, "eth0"), "2001:db8::9");
    }
}
