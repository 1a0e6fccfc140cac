//! Reads the board's figures from the kernel.

use std::fs;
use std::path::PathBuf;

use nix::sys::statvfs::statvfs;
use nix::sys::utsname::uname;

use super::field::Field;
use super::files::KernelFiles;
use super::{Item, address};
use crate::os::clock::local_time;
use crate::os::interfaces::Interfaces;

/// A driver may load after we start, so a board with no thermometer is searched again after so many reads.
const READS_BETWEEN_SEARCHES: u32 = 30;
/// Words in the names of the thermometers that are on a processor.
const PROCESSOR_NAMES: [&str; 5] = ["cpu", "soc", "x86_pkg", "coretemp", "k10temp"];

pub(super) struct Sensors {
    files: KernelFiles,
    interfaces: Option<Interfaces>,
    /// The ticks that all processors had spent at the last read.
    ticks: Ticks,
    cpu_percent: u64,
    thermometer: Option<PathBuf>,
    reads_until_search: u32,
}

#[derive(Clone, Copy, Default)]
struct Ticks {
    busy: u64,
    idle: u64,
}

impl Sensors {
    /// `root` holds `proc` and `sys`.
    pub(super) fn new(root: impl Into<PathBuf>) -> Self {
        Self {
            files: KernelFiles::new(root.into()),
            interfaces: Interfaces::open().ok(),
            ticks: Ticks::default(),
            cpu_percent: 0,
            thermometer: None,
            reads_until_search: 0,
        }
    }

    /// `None` for what this board lacks.
    pub(super) fn read(&mut self, item: Item) -> Option<Field> {
        Some(match item {
            Item::Host => Field::Host(uname().ok()?.nodename().to_string_lossy().into_owned()),
            Item::Address => Field::address(address::find(self.interfaces.as_ref()?, &mut self.files)),
            Item::Cpu => Field::percent("CPU", self.cpu_percent()?),
            Item::Temperature => Field::temperature(self.millidegrees()?),
            Item::Memory => Field::percent("MEM", self.memory_percent()?),
            Item::Disk => Field::percent("DISK", self.disk_percent()?),
            Item::Uptime => Field::uptime(self.files.read("proc/uptime")?.split('.').next()?.parse().ok()?),
            Item::Time => local_time().map(|(hour, minute)| Field::time(hour, minute))?,
        })
    }

    /// Since the last read.
    fn cpu_percent(&mut self) -> Option<u64> {
        let stat = self.files.read("proc/stat")?;
        let counts: Vec<u64> = stat.lines().next()?.split(' ').filter_map(|word| word.parse().ok()).collect();
        // The guests' ticks that follow are already in `user` and `nice`.
        let &[user, nice, system, idle, iowait, irq, softirq, steal] = counts.first_chunk()?;
        let now = Ticks { busy: user + nice + system + irq + softirq + steal, idle: idle + iowait };
        let last = std::mem::replace(&mut self.ticks, now);
        // `iowait` can run backwards.
        let (busy, idle) = (now.busy.saturating_sub(last.busy), now.idle.saturating_sub(last.idle));
        self.cpu_percent = rounded_percent(busy, busy + idle).unwrap_or(self.cpu_percent);
        Some(self.cpu_percent)
    }

    /// As `free` counts it: the caches that a program could have are not in use.
    fn memory_percent(&mut self) -> Option<u64> {
        let meminfo = self.files.read("proc/meminfo")?;
        let size = |name| meminfo.split_once(name)?.1.split_whitespace().next()?.parse::<u64>().ok();
        let total = size("MemTotal:")?;
        rounded_percent(total.saturating_sub(size("MemAvailable:")?), total)
    }

    /// As `df` counts it: rounded up, and full when only root's reserve is left.
    #[allow(clippy::useless_conversion, reason = "the counts have 32 bits on some boards")]
    fn disk_percent(&self) -> Option<u64> {
        let disk = statvfs(&self.files.root).ok()?;
        let used = u64::from(disk.blocks().saturating_sub(disk.blocks_free()));
        let usable = used + u64::from(disk.blocks_available());
        (usable > 0).then(|| (100 * used).div_ceil(usable))
    }

    fn millidegrees(&mut self) -> Option<i64> {
        if let Some(reading) = self.read_thermometer() {
            return Some(reading);
        }
        if self.reads_until_search > 0 {
            self.reads_until_search -= 1;
            return None;
        }
        (self.thermometer, self.reads_until_search) = (self.find_thermometer(), READS_BETWEEN_SEARCHES);
        self.read_thermometer()
    }

    fn read_thermometer(&mut self) -> Option<i64> {
        parse_thermometer(self.files.read(self.thermometer.as_ref()?))
    }

    /// The processor's, or else the first thermal zone. Any other monitor may be a disk's.
    fn find_thermometer(&self) -> Option<PathBuf> {
        let thermometers = |class: &str, name: &str, reading: &str| {
            let devices = fs::read_dir(self.files.root.join(class)).into_iter().flatten().flatten();
            let mut found: Vec<_> = devices
                .filter_map(|device| {
                    Some((device.path().join(reading), fs::read_to_string(device.path().join(name)).ok()?))
                })
                .collect();
            found.sort();
            found
        };
        let zones = thermometers("sys/class/thermal", "type", "temp");
        let monitors = thermometers("sys/class/hwmon", "name", "temp1_input");
        let is_processor = |name: &str| PROCESSOR_NAMES.iter().any(|word| name.to_lowercase().contains(word));
        let processors = zones.iter().chain(&monitors).filter(|(_, name)| is_processor(name));
        processors
            .chain(&zones)
            .map(|(path, _)| path)
            .find(|path| parse_thermometer(fs::read_to_string(path).ok()).is_some())
            .cloned()
    }
}

fn parse_thermometer(reading: Option<String>) -> Option<i64> {
    reading?.trim().parse().ok()
}

fn rounded_percent(part: u64, whole: u64) -> Option<u64> {
    (100 * part + whole / 2).checked_div(whole)
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    fn write(root: &TempDir, files: &[(&str, &str)]) {
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
    }

    fn board(files: &[(&str, &str)]) -> (TempDir, Sensors) {
        let root = TempDir::new().unwrap();
        write(&root, files);
        let sensors = Sensors::new(root.path());
        (root, sensors)
    }

    #[test]
    fn the_load_is_that_since_the_last_read_and_waiting_for_a_disk_is_none() {
        let (root, mut sensors) = board(&[("proc/stat", "cpu  900 0 0 100 0 0 0 0 0 0\ncpu0 1 2 3\n")]);
        assert_eq!(sensors.cpu_percent(), Some(90));
        write(&root, &[("proc/stat", "cpu  915 5 5 150 25 0 0 0 15 0\n")]);
        assert_eq!(sensors.cpu_percent(), Some(25));
        assert_eq!(sensors.cpu_percent(), Some(25), "no tick has passed");
    }

    #[test]
    fn caches_are_not_counted_as_memory_in_use() {
        let meminfo = "MemTotal:   1000 kB\nMemFree:     100 kB\nMemAvailable:    684 kB\n";
        let (_root, mut sensors) = board(&[("proc/meminfo", meminfo), ("proc/uptime", "7260.55 9.1\n")]);
        assert_eq!(sensors.read(Item::Memory), Some(Field::percent("MEM", 32)));
        assert_eq!(sensors.read(Item::Uptime), Some(Field::uptime(7260)));
    }

    #[test]
    fn the_processors_thermometer_is_preferred_and_a_disks_is_never_taken() {
        let disk =
            [("sys/class/hwmon/hwmon0/name", "nvme\n"), ("sys/class/hwmon/hwmon0/temp1_input", "30000\n")];
        let case = [("sys/class/thermal/z0/type", "acpitz\n"), ("sys/class/thermal/z0/temp", "-5400\n")];
        let cpu = [("sys/class/thermal/z1/type", "cpu-thermal\n"), ("sys/class/thermal/z1/temp", "47600\n")];
        let read = |files: &[[(&str, &str); 2]]| board(&files.concat()).1.millidegrees();
        assert_eq!(
            [read(&[disk]), read(&[disk, case]), read(&[disk, case, cpu])],
            [None, Some(-5400), Some(47600)]
        );
    }

    #[test]
    fn what_a_board_lacks_is_left_out_until_it_comes() {
        let (root, mut sensors) = board(&[("proc/stat", "nonsense")]);
        for item in [Item::Cpu, Item::Temperature, Item::Memory, Item::Uptime] {
            assert_eq!(sensors.read(item), None);
        }
        write(&root, &[("sys/class/thermal/z0/type", "cpu\n"), ("sys/class/thermal/z0/temp", "47600\n")]);
        assert_eq!((0..=READS_BETWEEN_SEARCHES).find_map(|_| sensors.millidegrees()), Some(47600));
    }
}
