//! `SOURCE=stats`.

use std::fs;
use std::process::Command;

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::shows;

#[test]
fn the_page_tells_this_machines_disk_as_df_does_and_follows_stats() {
    let home = Home::new();
    let _daemon = home.mirror("--source stats");
    assert_eq!((&home.status()["source"], &home.status()["source_state"]), (&"stats".into(), &"ok".into()));
    eventually("the defaults show at once", || {
        ["CPU", "MEM", "DISK", "UP"].map(|it| shows(&home.glass(), it)) == [true; 4]
    });

    home.succeed("set stats=Disk,disk");
    assert!(!shows(&home.glass(), "CPU"));
    eventually("it agrees with df", || {
        let df = String::from_utf8(Command::new("df").args(["--output=pcent", "/"]).output().unwrap().stdout);
        shows(&home.glass(), df.unwrap().split_whitespace().last().unwrap())
    });
}

#[test]
fn the_time_is_local() {
    let (home, zone) = (Home::new(), "NPT-5:45");
    let _daemon = home.start(home.command("mirror --source stats --stats time").env("TZ", zone));
    eventually("it agrees with date", || {
        let date = Command::new("date").arg("+%H:%M").env("TZ", zone).output().unwrap();
        shows(&home.glass(), str::from_utf8(&date.stdout).unwrap().trim())
    });
}

#[test]
fn what_does_not_fit_comes_in_turn() {
    let home = Home::new();
    let _daemon = home.mirror("--source stats --panel ssd1306-96x16 --stats cpu,mem,disk,uptime,ip");
    for is_first in [true, false, true] {
        eventually("the screen turns", || shows(&home.glass(), "CPU") == is_first);
    }
}

#[test]
fn an_unknown_item_is_refused_with_the_list() {
    let said = Home::new().fail("mirror --source stats --stats host,ram", 78);
    assert!(
        said.contains("ram") && said.contains("host, ip, cpu, temp, mem, disk, uptime or time"),
        "{said}"
    );
}

#[test]
fn a_file_of_that_name_wins() {
    let home = Home::new();
    fs::write(home.path("stats"), pixels(&noise(PANEL, 1), 4)).unwrap();
    let _daemon = home.mirror("--source stats");
    home.expect_glass(&noise(PANEL, 1));
}

#[test]
fn words_that_the_page_will_hide_are_pointed_to_for() {
    let home = Home::new();
    let _daemon = home.mirror("--source stats");
    assert!(String::from_utf8_lossy(&home.run("text soon gone").stderr).contains("--for"));
    assert_eq!(home.run("text --for 0.1 notice").stderr, b"");
}

/// The daemon has a network and a host name of its own, which reach nothing.
#[test]
#[ignore = "needs iproute2, user namespaces and the kernel's veth"]
fn the_address_and_the_name_are_right_while_they_come_go_and_change() {
    let home = Home::new();
    let mirror = home.command("mirror --source stats --stats host,ip");
    let mut unshared = Command::new("unshare");
    unshared.args(["--map-root-user", "--net", "--uts"]).arg(mirror.get_program()).args(mirror.get_args());
    unshared
        .envs(mirror.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .current_dir(home.folder());
    let daemon = home.start(&mut unshared);
    let cables =
        "ip link add name eth0 type veth peer name hub0; ip link add name wlan0 type veth peer name hub1
        for link in lo eth0 hub0 wlan0 hub1; do ip link set dev $link up; done";
    for (change, shown) in [
        (cables, "no network"),
        ("hostname kitchen", "kitchen"),
        ("ip address add 10.1.1.7/24 dev wlan0", "10.1.1.7"),
        (
            "ip address add 172.16.9.9/24 dev eth0; ip address add 192.168.1.20/24 dev eth0 label eth0:1
            ip route add default via 192.168.1.1 metric 100; ip route add default via 10.1.1.1 metric 600",
            "192.168.1.20",
        ),
        ("ip link set dev hub0 down", "10.1.1.7"),
        ("ip address flush dev wlan0", "no network"),
        ("ip address add fd00::5/64 dev wlan0 nodad; ip route add default via fd00::1", "fd00::5"),
        ("ip link set dev hub0 up", "192.168.1.20"),
    ] {
        let mut inside = Command::new("nsenter");
        inside.args(["--preserve-credentials", "--user", "--net", "--uts", "--target"]);
        assert!(
            inside.arg(daemon.child.id().to_string()).args(["sh", "-ec", change]).status().unwrap().success()
        );
        eventually(&format!("{shown} follows `{change}`"), || shows(&home.glass(), shown));
    }
}
