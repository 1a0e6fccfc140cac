//! The seccomp program, which picks the few calls that the supervisor must see.

use std::mem::offset_of;
use std::ops::RangeInclusive;

use libc::{
    BPF_ABS, BPF_ALU, BPF_AND, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W, seccomp_data, sock_filter,
};

use super::{Abi, Syscall};

/// Instructions that always end in a verdict.
type Block = Vec<sock_filter>;

const KDGKBENT: u32 = 0x4B46;

/// The flags with which an `open` may change a file.
pub const WRITING_FLAGS: i32 = libc::O_WRONLY | libc::O_RDWR | libc::O_TRUNC | libc::O_APPEND;

/// The descriptors on which an I2C bus has its reads and writes trapped. Programs seldom get this far by
/// themselves, and `select` still takes them.
pub const TRAPPED_DESCRIPTORS: RangeInclusive<u32> = 960..=1023;

/// Which calls to trap, besides those that always are.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    /// Trap every call that names a path, for want of a mount namespace.
    pub paths: bool,
    pub device: Device,
}

/// What the program's calls are trapped for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Device {
    Framebuffer {
        /// Trap reads of the keymap. SDL 1.2 makes 65,536, which is worth it only if keys can come.
        keymap: bool,
    },
    I2cBus,
}

impl Filter {
    pub(super) fn compile(self) -> Block {
        let by_abi = Abi::ALL.map(|abi| {
            let by_number = abi.syscalls().iter().map(|&(number, syscall)| (number, self.rule_for(syscall)));
            let by_number =
                by_number.filter(|(_, rule)| rule.len() > 1 || rule[0].k != libc::SECCOMP_RET_ALLOW);
            (abi.audit_arch(), switch(offset_of!(seccomp_data, nr), u32::MAX, by_number, allow()))
        });
        switch(offset_of!(seccomp_data, arch), u32::MAX, by_abi, allow())
    }

    fn rule_for(self, syscall: Syscall) -> Block {
        // A device ignores O_TRUNC and O_APPEND, and any write may be to the attribute `blank`. With
        // O_EXCL, the file is a new one or the call fails.
        let if_writing = |flags| {
            let by_access = switch(argument(flags), WRITING_FLAGS as u32, [(0, allow())], notify());
            let new_file = (libc::O_CREAT | libc::O_EXCL) as u32;
            switch(argument(flags), new_file, [(new_file, allow())], by_access)
        };
        // `fstat` is `fstatat` on a descriptor, and must never be interrupted.
        let by_path =
            |otherwise| switch(argument(0), u32::MAX, [(libc::AT_FDCWD as u32, notify())], otherwise);
        let (first, last) = TRAPPED_DESCRIPTORS.into_inner();
        let on_bus = |then| switch(argument(0), !(last - first), [(first, then)], allow());
        let is_bus = self.device == Device::I2cBus;
        match syscall {
            Syscall::Ioctl => self.rule_for_ioctl(),
            Syscall::Ftruncate | Syscall::Truncate if is_bus => allow(),
            Syscall::Ftruncate | Syscall::Truncate | Syscall::Creat => notify(),
            _ if syscall.takes_descriptor() && !is_bus => allow(),
            Syscall::Fcntl => {
                let copies = [libc::F_DUPFD, libc::F_DUPFD_CLOEXEC].map(|command| (command as u32, notify()));
                on_bus(switch(argument(1), u32::MAX, copies, allow()))
            }
            _ if syscall.takes_descriptor() => on_bus(notify()),
            Syscall::Open if !self.paths => if_writing(1),
            Syscall::OpenAt if !self.paths => if_writing(2),
            _ if !self.paths => allow(),
            Syscall::OpenAt => by_path(if_writing(2)),
            _ if syscall.takes_folder() => by_path(allow()),
            _ => notify(),
        }
    }

    fn rule_for_ioctl(self) -> Block {
        let request = argument(1);
        let Device::Framebuffer { keymap } = self.device else {
            return switch(request, !0x3F, [(0x0700, notify())], allow());
        };
        let kind = |letter| u32::from(letter) << 8;
        let framebuffer = switch(request, 0xFF00, [(kind(b'F'), notify())], allow());
        // Console requests transfer no size, which tells them from Video4Linux's.
        let console = switch(request, !0xFF, [(kind(b'K'), notify()), (kind(b'V'), notify())], framebuffer);
        let special = [
            (libc::TIOCLINUX as u32, notify()),
            // It would send the whole machine's console output to the program.
            (libc::TIOCCONS as u32, refuse(libc::EPERM)),
            (KDGKBENT, if keymap { notify() } else { refuse(libc::ENOTTY) }),
        ];
        switch(request, u32::MAX, special, console)
    }
}

/// Where the low half of an argument is.
fn argument(index: usize) -> usize {
    offset_of!(seccomp_data, args) + index * size_of::<u64>()
}

/// Runs the block whose value equals the masked word at `offset`.
fn switch(
    offset: usize,
    mask: u32,
    cases: impl IntoIterator<Item = (u32, Block)>,
    otherwise: Block,
) -> Block {
    let mut code = vec![
        instruction(BPF_LD | BPF_W | BPF_ABS, offset as u32),
        instruction(BPF_ALU | BPF_AND | BPF_K, mask),
    ];
    for (value, block) in cases {
        let length = u8::try_from(block.len()).expect("every block is short enough to jump over");
        code.push(sock_filter { jf: length, ..instruction(BPF_JMP | BPF_JEQ | BPF_K, value) });
        code.extend(block);
    }
    code.extend(otherwise);
    code
}

fn allow() -> Block {
    verdict(libc::SECCOMP_RET_ALLOW)
}

fn notify() -> Block {
    verdict(libc::SECCOMP_RET_USER_NOTIF)
}

fn refuse(errno: i32) -> Block {
    verdict(libc::SECCOMP_RET_ERRNO | errno as u32)
}

fn verdict(action: u32) -> Block {
    vec![instruction(BPF_RET | BPF_K, action)]
}

fn instruction(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

#[cfg(test)]
mod tests {
    use libc::{
        AT_FDCWD, O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY, SECCOMP_RET_ERRNO,
        SECCOMP_RET_USER_NOTIF,
    };

    use super::*;

    const NAMESPACE: Filter = Filter { paths: false, device: Device::Framebuffer { keymap: false } };
    const FALLBACK: Filter = Filter { paths: true, device: Device::Framebuffer { keymap: true } };

    fn verdict_on(filter: Filter, abi: Abi, syscall: Syscall, arguments: [i32; 3]) -> u32 {
        let number = abi.syscalls().iter().find(|(_, it)| *it == syscall).unwrap().0;
        let [first, second, third] = arguments.map(|argument| argument as u32);
        let data = [number, abi.audit_arch(), 0, 0, first, 0, second, 0, third];
        let mut code = filter.compile().into_iter();
        let mut word = 0;
        loop {
            let sock_filter { code: operation, jf, k, .. } = code.next().unwrap();
            match u32::from(operation) & 7 {
                BPF_LD => word = data[k as usize / 4],
                BPF_ALU => word &= k,
                BPF_JMP if word != k => drop(code.nth(usize::from(jf) - 1)),
                BPF_JMP => {}
                _ => return k,
            }
        }
    }

    fn traps(filter: Filter, syscall: Syscall, arguments: [i32; 3]) -> bool {
        let verdicts = Abi::ALL.map(|abi| verdict_on(filter, abi, syscall, arguments));
        assert_eq!(verdicts, [verdicts[0]; 4]);
        verdicts[0] == SECCOMP_RET_USER_NOTIF
    }

    #[test]
    fn only_framebuffer_and_console_ioctls_are_trapped() {
        let trapped = |request: u32| traps(NAMESPACE, Syscall::Ioctl, [3, request as i32, 0]);
        let (get_var, wait_for_vsync, set_kd_mode, vt_state) = (0x4600, 0x4004_4620, 0x4B3A, 0x5603);
        assert!([get_var, wait_for_vsync, set_kd_mode, vt_state].into_iter().all(trapped));
        let (get_termios, video_capabilities) = (0x5401, 0x8068_5600);
        assert!(![get_termios, video_capabilities].into_iter().any(trapped));
    }

    #[test]
    fn for_a_bus_only_its_own_requests_and_descriptors_are_trapped() {
        for paths in [false, true] {
            let bus = Filter { paths, device: Device::I2cBus };
            assert_eq!(
                [0x0703, 0x0720, 0x4600, 0x5401].map(|it| traps(bus, Syscall::Ioctl, [3, it, 0])),
                [true, true, false, false]
            );
            assert_eq!(
                [3, 959, 960, 1023, 1024].map(|it| traps(bus, Syscall::Write, [it, 0, 0])),
                [false, false, true, true, false]
            );
            assert_eq!(
                [libc::F_DUPFD, libc::F_GETFL].map(|it| traps(bus, Syscall::Fcntl, [960, it, 0])),
                [true, false]
            );
        }
        assert!(!traps(FALLBACK, Syscall::Write, [960, 0, 0]));
    }

    #[test]
    fn the_keymap_is_refused_at_once_unless_keys_can_come() {
        let verdict = |filter| verdict_on(filter, Abi::Arm, Syscall::Ioctl, [0, KDGKBENT as i32, 0]);
        assert_eq!(verdict(NAMESPACE), SECCOMP_RET_ERRNO | libc::ENOTTY as u32);
        assert_eq!(verdict(FALLBACK), SECCOMP_RET_USER_NOTIF);
    }

    #[test]
    fn in_a_namespace_only_opens_that_may_change_a_file_are_trapped() {
        let trapped = |flags| traps(NAMESPACE, Syscall::OpenAt, [AT_FDCWD, 0, flags]);
        assert_eq!([O_WRONLY, O_RDWR, O_TRUNC, O_APPEND].map(trapped), [true; 4]);
        assert_eq!([O_RDONLY, O_WRONLY | O_CREAT | O_EXCL].map(trapped), [false; 2]);
        assert!(!traps(NAMESPACE, Syscall::StatAt, [AT_FDCWD, 0, 0]));
    }

    #[test]
    fn the_fallback_traps_paths_and_leaves_fstat_alone() {
        assert!(traps(FALLBACK, Syscall::OpenAt, [AT_FDCWD, 0, O_RDWR]));
        assert!(traps(FALLBACK, Syscall::StatAt, [AT_FDCWD, 0, 0]));
        assert!(!traps(FALLBACK, Syscall::StatAt, [3, 0, 0]));
    }
}
