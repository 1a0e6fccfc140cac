//! The bus beside a driver that sends changed spans, and the whole daemon beside a loop that only
//! wakes and reads. `cargo bench --bench daemon [bus|cpu|large|delay|spin]`.

#[path = "../tests/common/mod.rs"]
mod common;
#[path = "../tests/driver/workloads.rs"]
mod workloads;

use std::fs::{self, File};
use std::hint::black_box;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, process, thread};

use common::{Home, PANEL, Running, noise, pixels};
use fbglass::bus::Timer;
use fbglass::client::Client;
use fbglass::os::memfd::create_sealed;
use fbglass::os::priority;
use fbglass::panel::Driver;
use fbglass::picture::Size;
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use memmap2::Mmap;
use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
use nix::sys::prctl::set_timerslack;
use nix::sys::signal::Signal;
use nix::time::{ClockId, clock_getcpuclockid};
use nix::unistd::Pid;
use workloads::{WORKLOADS, changed_spans};

/// The daemon and the floor take this many turns each, and the medians are compared.
const TURNS: usize = 5;
const FRAMES_A_TURN: u32 = 30;

fn main() {
    let wanted: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] =
        [("bus", bus), ("cpu", cpu), ("large", large), ("delay", delay), ("spin", spin)];
    for (_, part) in
        parts.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        part();
    }
}

fn bus() {
    println!(
        "\n| panel | work | cycles a frame | changed spans | less by | bus time a frame |\n|---|---|---|---|---|---|"
    );
    for words in ["PANEL=g1206t2", "PANEL=pg12232", "PANEL=g1203e0", "PANEL=ssd1306"] {
        let settings = Settings::parse(words).unwrap();
        let module = settings.module();
        for (name, workload) in WORKLOADS {
            let frames = workload(module.size);
            let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
            let mut driver = Driver::new(sim, settings.setup(), settings.panel.appearance());
            driver.start().and_then(|()| driver.show(&frames[0])).unwrap();
            let (cycles, time, count) = (driver.cycles(), driver.pins().settle(), frames.len() as f64 - 1.0);
            frames[1..].iter().for_each(|frame| driver.show(frame).unwrap());
            let ours = (driver.cycles() - cycles) as f64 / count;
            let spans = frames.windows(2).map(|pair| changed_spans(module, &pair[0], &pair[1])).sum::<u64>()
                as f64
                / count;
            let millis = (driver.pins().settle() - time).as_secs_f64() * 1e3 / count;
            let less = 100.0 * (1.0 - ours / spans);
            println!(
                "| {} {} | {name} | {ours:.1} | {spans:.1} | {less:.0}% | {millis:.2} ms |",
                module.controller.name(),
                module.size
            );
        }
    }
}

const CPU_HEAD: &str = "\n| source | daemon | its output thread | floor | ratio | resident | private |\n|---|---|---|---|---|---|---|";

fn cpu() {
    println!("{CPU_HEAD}");
    compare(Size::new(1920, 1080), 20, Buffer::Changing);
    compare(PANEL, 20, Buffer::Still);
    compare(PANEL, 20, Buffer::StillFile);
}

fn large() {
    println!("{CPU_HEAD}");
    compare(Size::new(3840, 2160), 10, Buffer::Changing);
    compare(Size::new(7680, 4320), 10, Buffer::Changing);
}

/// What the daemon reads, and whether it changes.
#[derive(Clone, Copy, PartialEq)]
enum Buffer {
    Changing,
    Still,
    /// Both the daemon and the floor read this one with `pread`, and map the others.
    StillFile,
}

/// Prints the CPU time a frame of the daemon, with the simulator, and of the floor, on one `xrgb8888` buffer.
fn compare(size: Size, fps: u32, buffer_type: Buffer) {
    let home = Home::new();
    let (buffer, source) = if buffer_type == Buffer::StillFile {
        (File::create_new(home.path("screen")).unwrap(), home.path("screen").display().to_string())
    } else {
        let buffer = create_sealed("bench", size.area() * 4).unwrap();
        let source = format!("/proc/{}/fd/{}", process::id(), buffer.as_raw_fd());
        (buffer, source)
    };
    let (scenery, period) = (scenery(size), Duration::from_secs(1) / fps);
    buffer.write_all_at(&scenery[..size.area() * 4], 0).unwrap();
    let daemon = home.mirror(&format!("--source {source} --size {size} --fps {fps} --heal 0"));
    let is_over = AtomicBool::new(buffer_type != Buffer::Changing);
    let mut turns: [Vec<Duration>; 3] = Default::default();
    thread::scope(|scope| {
        scope.spawn(|| {
            // The whole picture slides up by a dot of the glass each frame, and back.
            let offsets =
                (0..16).chain((1..=16).rev()).cycle().map(|step| step * (size.height / 64) * size.width * 4);
            for (offset, ()) in offsets.zip(ticks(period)).take_while(|_| !is_over.load(Relaxed)) {
                buffer.write_all_at(&scenery[offset..][..size.area() * 4], 0).unwrap();
            }
        });
        for _ in 0..TURNS {
            let [whole, bus] = daemon_turn(&home, &daemon, period);
            daemon.signal(Signal::SIGSTOP);
            let floor = floor_turn(&buffer, buffer_type, period);
            daemon.signal(Signal::SIGCONT);
            turns.iter_mut().zip([whole, bus, floor]).for_each(|(turns, time)| turns.push(time));
        }
        is_over.store(true, Relaxed);
    });
    let [whole, bus, floor] = turns.map(|turns| median(turns).as_secs_f64() * 1e6);
    let status = fs::read_to_string(format!("/proc/{}/status", daemon.child.id())).unwrap();
    let mebibytes = |field| number_after(&status, field) as f64 / 1024.0;
    let (resident, private) = (mebibytes("VmRSS:") - mebibytes("RssShmem:"), mebibytes("RssAnon:"));
    println!(
        "| {size}, {}, {fps} fps | {whole:.0} µs | {bus:.0} µs | {floor:.0} µs | {:.2} | {resident:.1} MiB | {private:.2} MiB |",
        ["changing memfd", "still memfd", "still file"][buffer_type as usize],
        whole / floor
    );
}

/// Smooth waves of colour, a quarter higher than `size`.
fn scenery(size: Size) -> Vec<u8> {
    let wave = |at: usize, of: usize, turns: f32| 60.0 * (at as f32 / of as f32 * turns).sin();
    let across: Vec<_> = (0..size.width).map(|x| wave(x, size.width, 17.0)).collect();
    let rows = (0..size.height + size.height / 4).flat_map(|y| {
        let down = wave(y, size.height, 11.0);
        across
            .iter()
            .flat_map(move |across| [128.0 + down - across, 128.0 + across + down, 128.0 + across, 0.0])
    });
    rows.map(|level| level as u8).collect()
}

fn ticks(period: Duration) -> impl Iterator<Item = ()> {
    let start = Instant::now();
    (1..).map(move |tick| thread::sleep((start + period * tick).saturating_duration_since(Instant::now())))
}

/// The time a frame of all threads, and of the output thread. Asking for the count of frames is left out.
fn daemon_turn(home: &Home, daemon: &Running, period: Duration) -> [Duration; 2] {
    let pid = daemon.child.id();
    let tasks = fs::read_dir(format!("/proc/{pid}/task")).unwrap().map(|task| task.unwrap().path());
    let output_thread =
        { tasks }.find(|task| fs::read_to_string(task.join("comm")).unwrap() == "output\n").unwrap();
    let clock = clock_getcpuclockid(Pid::from_raw(pid as i32)).unwrap();
    let times = || {
        let on_bus = number_after(&fs::read_to_string(output_thread.join("schedstat")).unwrap(), "");
        [clock.now().unwrap().into(), Duration::from_nanos(on_bus)]
    };
    let mut client = client(home);
    let first = client.status().unwrap().frames;
    thread::sleep(Duration::from_millis(1));
    let before = times();
    thread::sleep(period * FRAMES_A_TURN);
    let after = times();
    let frames = (client.status().unwrap().frames - first) as u32;
    [0, 1].map(|index| (after[index] - before[index]) / frames)
}

#[allow(unsafe_code)]
fn floor_turn(buffer: &File, buffer_type: Buffer, period: Duration) -> Duration {
    // SAFETY: nothing shrinks the buffer, and its bytes are only added up.
    let map = unsafe { Mmap::map(buffer) }.unwrap();
    let mut copy = vec![0; if buffer_type == Buffer::StillFile { map.len() } else { 0 }];
    let mut read = || match buffer_type {
        Buffer::StillFile => buffer.read_exact_at(&mut copy, 0).unwrap(),
        _ => {
            _ = black_box(
                map.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).fold(0, u64::wrapping_add),
            )
        }
    };
    read();
    let before = cpu_time();
    for () in ticks(period).take(FRAMES_A_TURN as usize) {
        read();
    }
    (cpu_time() - before) / FRAMES_A_TURN
}

/// From a write into the shared buffer until a snapshot shows it, and the frames counted meanwhile.
fn delay() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (buffer, mut client) = (File::options().write(true).open(home.path("fb")).unwrap(), client(&home));
    let next_frame = |client: &mut Client| {
        let last = client.status().unwrap().frames;
        std::iter::repeat_with(|| (client.status().unwrap().frames, Instant::now()))
            .find(|&(frames, _)| frames > last)
            .unwrap()
    };
    let (first, began) = next_frame(&mut client);
    let delays: Vec<_> = (0..200)
        .map(|seed| {
            let picture = noise(PANEL, seed);
            let frame = pixels(&picture, 4);
            thread::sleep(Duration::from_micros(seed * 7919 % 50_000));
            buffer.write_all_at(&frame, 0).unwrap();
            let drawn = Instant::now();
            while client.snapshot().unwrap().glass().unwrap() != picture {
                thread::sleep(Duration::from_micros(200));
            }
            drawn.elapsed()
        })
        .collect();
    let (last, ended) = next_frame(&mut client);
    let longest = *delays.iter().max().unwrap();
    let rate = (last - first) as f64 / (ended - began).as_secs_f64();
    println!("\n| median delay | longest delay | frames read a second |\n|--:|--:|--:|");
    println!("| {:.1?} | {longest:.1?} | {rate:.3} |", median(delays));
}

/// What a KS0108's busy time costs when it is slept, and how one core is shared when it is spun.
fn spin() {
    const BUSY: Duration = Duration::from_micros(30);
    const SLEEPS: u32 = 2000;
    /// The waits in a frame of video.
    const WAITS_A_FRAME: u32 = 310;

    println!("\n| a sleep of {BUSY:?} | lasts | takes of the CPU |\n|---|--:|--:|");
    for (name, slack) in [("with the usual timer slack", 50_000), ("with none", 1)] {
        set_timerslack(slack).unwrap();
        let before = cpu_time();
        let sleep = |_| {
            let start = Instant::now();
            thread::sleep(BUSY);
            start.elapsed()
        };
        let lasts = median((0..SLEEPS).map(sleep).collect());
        println!("| {name} | {lasts:.0?} | {:.0?} |", (cpu_time() - before) / SLEEPS);
    }

    println!("\n| niceness of the spinning thread | the program's share | frames a second |\n|---|--:|--:|");
    let mut one_core = CpuSet::new();
    one_core.set(sched_getcpu().unwrap()).unwrap();
    for niceness in [0, 5, 10] {
        let end = Instant::now() + Duration::from_secs(2);
        let spin_with = move |niceness| {
            sched_setaffinity(Pid::from_raw(0), &one_core).unwrap();
            priority::lower(niceness);
            while Instant::now() < end {}
            cpu_time()
        };
        let threads = [0, niceness].map(|niceness| thread::spawn(move || spin_with(niceness)));
        let [program, bus] = threads.map(|thread| thread.join().unwrap());
        let share = program.div_duration_f64(program + bus);
        let frames = (1.0 - share) / (BUSY * WAITS_A_FRAME).as_secs_f64();
        println!("| {niceness} | {:.0}% | {frames:.0} |", 100.0 * share);
    }
}

/// The CPU time of the calling thread.
fn cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap().into()
}

fn client(home: &Home) -> Client {
    Client::connect(&Settings::parse(&format!("RUNTIME_DIR={}", home.folder().display())).unwrap().raw)
        .unwrap()
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn number_after(text: &str, label: &str) -> u64 {
    text.split_once(label).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}
