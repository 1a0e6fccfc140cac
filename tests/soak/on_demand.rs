//! Commands that start, share, lose and end daemons of their own, in random order.

use fbglass::picture::Bitmap;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::ONE_TEST_AT_A_TIME;
use crate::common::random::Random;
use crate::common::{Home, PANEL, Running, eventually, noise, process_state};

struct Stream {
    command: Running,
    picture: Bitmap,
    /// Whether it started the daemon that runs, and so would start it again.
    is_starter: bool,
}

fn soak(steps: usize) {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let (home, mut random) = (Home::new(), Random::new(1));
    let (mut streams, mut daemon, mut daemons) = (Vec::<Stream>::new(), None, 0);
    home.save_picture("notice", 0);
    for step in 1..=steps as u64 {
        let index = random.below(streams.len().max(1));
        match random.below(12) {
            0..=2 if streams.len() < 4 => {
                let (picture, flags) = (noise(PANEL, step), if random.bit() { "--for 1000" } else { "" });
                streams.push(Stream {
                    command: home.stream(flags, &picture),
                    picture,
                    is_starter: streams.is_empty(),
                });
            }
            3..=5 if !streams.is_empty() => {
                let mut command = streams.remove(index).command;
                match random.bit() {
                    true => assert!(command.stop().success(), "{}", command.log()),
                    false => drop(command),
                }
            }
            6 | 7 if !streams.is_empty() => {
                let stream = &mut streams[index];
                stream.picture = noise(PANEL, step);
                stream.command.send(&stream.picture);
            }
            8 if streams.iter().any(|stream| stream.is_starter) => {
                let pid = home.counter("pid");
                kill(Pid::from_raw(pid as i32), Signal::SIGKILL).unwrap();
                eventually("it has gone", || {
                    process_state(pid).is_none() && home.run("status").status.success()
                });
            }
            9 => drop(home.succeed("clear")),
            10 => drop(home.succeed("show --for 0.01 notice")),
            _ => {}
        }
        match streams.last() {
            Some(front) => {
                eventually("all are attached", || home.counter("programs") == streams.len() as u64);
                home.expect_glass(&front.picture);
                daemons += usize::from(daemon.replace(home.counter("pid")) != daemon);
            }
            None => {
                eventually("the daemon has ended", || daemon.and_then(process_state).is_none());
                assert!(home.fail("status", 1).contains("no daemon is running"));
            }
        }
    }
    assert!(daemons > steps / 20, "only {daemons} daemons ran");
    println!("{steps} steps, {daemons} daemons");
}

#[test]
fn daemons_started_on_demand_show_the_newest_program_and_end_with_the_last() {
    soak(120);
}

#[test]
#[ignore = "takes half a minute; .ci/run runs it"]
fn daemons_started_on_demand_hold_up_over_many_random_events() {
    soak(1500);
}
