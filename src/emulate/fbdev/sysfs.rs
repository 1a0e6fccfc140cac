//! Plain files that take the place of the device's entries in /sys and /proc.
//!
//! ```text
//! list            /proc/fb
//! graphics/fb0    a link, as Xorg expects of /sys/class/graphics/fb0, to
//! fb0/            the attributes
//! ```

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::BlankAttribute;
use super::screeninfo::{DRIVER, Var};
use crate::emulate::Mode;

/// The folder that holds those files.
pub struct Sysfs(pub PathBuf);

impl Sysfs {
    /// Creates the files, with a link in `graphics` for each of the device's `names`.
    ///
    /// `way_back` leads here from where `graphics` will be seen. It is relative, so that the links can
    /// be followed from outside the namespace too.
    pub(crate) fn create(&self, way_back: &str, names: &[&str]) -> io::Result<()> {
        fs::create_dir_all(self.class())?;
        fs::create_dir_all(self.attribute("device"))?;
        names.iter().try_for_each(|name| symlink(format!("{way_back}/fb0"), self.class().join(name)))?;
        // Xorg passes over a device whose bus it cannot name.
        symlink("/sys/bus/platform", self.attribute("device/subsystem"))?;
        publish(&self.list(), &format!("0 {DRIVER}"))?;
        publish(&self.attribute("name"), DRIVER)?;
        publish(&self.attribute("rotate"), "0")?;
        publish(&self.attribute("state"), "0")?;
        fs::write(self.attribute("blank"), "")
    }

    /// Writes the attributes that depend on the mode.
    pub(super) fn describe(&self, mode: Mode, var: &Var) -> anyhow::Result<()> {
        let attributes = [
            ("virtual_size", format!("{},{}", var.xres_virtual, var.yres_virtual)),
            ("bits_per_pixel", var.bits_per_pixel.to_string()),
            ("stride", mode.stride.to_string()),
            ("modes", format!("U:{}p-0", mode.size)),
        ];
        attributes.iter().try_for_each(|(name, value)| {
            let path = self.attribute(name);
            publish(&path, value).with_context(|| format!("cannot write {}", path.display()))
        })
    }

    /// The file for /proc/fb.
    pub(crate) fn list(&self) -> PathBuf {
        self.0.join("list")
    }

    /// The folder for /sys/class/graphics.
    pub(crate) fn class(&self) -> PathBuf {
        self.0.join("graphics")
    }

    pub(crate) fn blank_attribute(&self) -> io::Result<BlankAttribute> {
        fs::metadata(self.attribute("blank")).map(BlankAttribute::new)
    }

    fn attribute(&self, name: &str) -> PathBuf {
        self.0.join("fb0").join(name)
    }
}

/// Replaces a read-only file in one step, so that no reader finds it half written.
fn publish(path: &Path, line: &str) -> io::Result<()> {
    let draft = path.with_file_name(".draft");
    fs::write(&draft, format!("{line}\n"))?;
    fs::set_permissions(&draft, Permissions::from_mode(0o444))?;
    fs::rename(draft, path)
}
