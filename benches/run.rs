//! What `fbglass run` costs a program, beside the same work outside it.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/run/harness.rs"]
mod harness;

use std::env;
use std::fs::File;
use std::hint::black_box;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};

use divan::Bencher;
use framebuffer::Framebuffer;
use memmap2::MmapMut;

use crate::common::{Home, PANEL};

const SCREEN_BYTES: usize = PANEL.area() * 4;

#[derive(Clone, Copy, Debug)]
enum Place {
    Outside,
    Namespace,
    Fallback,
}

const PLACES: [Place; 3] = [Place::Outside, Place::Namespace, Place::Fallback];

impl Place {
    fn command(self, home: &Home, words: &[&str]) -> Command {
        let mut command = match self {
            Self::Outside => Command::new(words[0]),
            Self::Namespace => home.command("run --log error --"),
            Self::Fallback => home.refusing("unshare", &home.command("run --log error --")),
        };
        command.args(&words[usize::from(matches!(self, Self::Outside))..]).current_dir(home.folder());
        command
    }
}

fn main() -> io::Result<()> {
    match &env::args().collect::<Vec<_>>()[1..] {
        [flag, job, place] if flag == "--work" => work(job, place != "Outside")?,
        _ => divan::main(),
    }
    Ok(())
}

/// The other side of [`time_job`]: does the job a thousand times for each byte that it reads.
fn work(job: &str, is_inside: bool) -> io::Result<()> {
    let (device, mut screen) = match is_inside {
        true => Framebuffer::new("/dev/fb0").map(|it| (it.device, it.frame)).map_err(io::Error::other)?,
        // This machine's own framebuffer, if it has one, is not ours to draw on.
        false => (File::open("/dev/null")?, MmapMut::map_anon(SCREEN_BYTES)?),
    };
    while io::stdin().read(&mut [0])? == 1 {
        for round in 0..1000 {
            match job {
                "fill" => black_box(&mut screen[..SCREEN_BYTES]).fill(round as u8),
                "ioctl" => drop(black_box(Framebuffer::get_var_screeninfo(&device))),
                "open" => drop(File::open("settings")?),
                _ => drop(File::create("/dev/null")?),
            }
        }
        io::stdout().write_all(b"\n")?;
    }
    Ok(())
}

fn time_job(bencher: Bencher, place: Place, job: &str) {
    let home = Home::new();
    let _daemon = home.mirror("");
    let worker = env::current_exe().unwrap();
    let mut command = place.command(&home, &[worker.to_str().unwrap(), "--work", job, &format!("{place:?}")]);
    let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut orders, mut reports) = (worker.stdin.take().unwrap(), worker.stdout.take().unwrap());
    bencher.bench_local(|| orders.write_all(b"\n").and_then(|()| reports.read_exact(&mut [0])).unwrap());
    drop(orders);
    assert!(worker.wait().unwrap().success());
}

#[divan::bench(args = PLACES)]
fn start_and_end_true(bencher: Bencher, place: Place) {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut command = place.command(&home, &["true"]);
    bencher.bench_local(|| assert!(command.status().unwrap().success()));
}

/// Each command starts a daemon on the simulator, and waits for its end.
#[divan::bench(args = ["run --log error -- true", "show --log error picture"])]
fn start_and_end_with_no_daemon(bencher: Bencher, words: &str) {
    let home = Home::new();
    home.save_picture("picture", 1);
    let mut command = home.command(words);
    bencher.bench_local(|| assert!(command.status().unwrap().success()));
}

/// Needs Xvfb. The floor is [`start_and_end_xvfb_alone`].
#[divan::bench(sample_count = 20)]
fn start_and_end_true_on_x11(bencher: Bencher) {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut command = home.command("run --x11 -- true");
    bencher.bench_local(|| assert!(command.status().unwrap().success()));
}

/// Until the server says that it is ready.
#[divan::bench(sample_count = 20)]
fn start_and_end_xvfb_alone(bencher: Bencher) {
    let mut command = Command::new("Xvfb");
    command.args(":999 -displayfd 1 -screen 0 128x64x24 -nolisten tcp -nolisten unix".split(' '));
    bencher.bench_local(|| {
        let mut server = command.stdout(Stdio::piped()).spawn().unwrap();
        server.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        server.kill().and_then(|()| server.wait()).unwrap()
    });
}

#[divan::bench(args = PLACES)]
fn fill_the_mapped_screen_1000_times(bencher: Bencher, place: Place) {
    time_job(bencher, place, "fill");
}

/// Outside, this is an ioctl that the kernel refuses.
#[divan::bench(args = PLACES)]
fn ask_for_the_mode_1000_times(bencher: Bencher, place: Place) {
    time_job(bencher, place, "ioctl");
}

#[divan::bench(args = PLACES)]
fn open_a_file_1000_times(bencher: Bencher, place: Place) {
    time_job(bencher, place, "open");
}

#[divan::bench(args = PLACES)]
fn open_and_truncate_1000_times(bencher: Bencher, place: Place) {
    time_job(bencher, place, "truncate");
}
