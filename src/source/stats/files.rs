//! Files of the kernel that are read again and again.

use std::collections::BTreeMap;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

/// What the kernel gives in one read.
const CHUNK_BYTES: usize = 4096;
/// A router's table of routes may be far longer, but it starts with the default route.
const MAX_BYTES: usize = 64 << 10;

/// They stay open, since opening one costs more than reading it.
pub(super) struct KernelFiles {
    /// The folder that holds `proc` and `sys`.
    pub root: PathBuf,
    open: BTreeMap<PathBuf, File>,
}

impl KernelFiles {
    pub(super) fn new(root: PathBuf) -> Self {
        Self { root, open: BTreeMap::new() }
    }

    /// What the file holds now. `None` if there is no such file, or its device has gone.
    pub(super) fn read(&mut self, path: impl AsRef<Path>) -> Option<String> {
        let path = path.as_ref();
        let (path, file) = match self.open.remove_entry(path) {
            Some(entry) => entry,
            None => (path.into(), File::open(self.root.join(path)).ok()?),
        };
        let (mut bytes, mut chunk) = (Vec::new(), [0; CHUNK_BYTES]);
        while bytes.len() < MAX_BYTES
            && let len @ 1.. = file.read_at(&mut chunk, bytes.len() as u64).ok()?
        {
            bytes.extend(&chunk[..len]);
        }
        self.open.insert(path, file);
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}
