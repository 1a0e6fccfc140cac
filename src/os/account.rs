//! What an account may open, worked out from modes and ACLs, since only root could become it and try.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::NixPath;
use nix::unistd::{AccessFlags, Gid, Group, Uid, User};

/// A user other than root, with its groups.
pub struct Account {
    user: Option<Uid>,
    groups: Vec<Gid>,
}

impl Account {
    /// The user `name` with its own groups and `more_groups`, if there is such a user.
    pub(crate) fn named(name: &str, more_groups: &[&str]) -> Option<Self> {
        let user = User::from_name(name).ok()??;
        let mut groups = name.with_nix_path(|name| nix::unistd::getgrouplist(name, user.gid)).ok()?.ok()?;
        groups.extend(more_groups.iter().filter_map(|name| Some(Group::from_name(name).ok()??.gid)));
        Some(Self { user: Some(user.uid), groups })
    }

    /// Someone who has this group and nothing else.
    pub(super) fn member_of(group: Gid) -> Self {
        Self { user: None, groups: vec![group] }
    }

    /// The file, or the folder above it, that refuses this account `access`. What is missing refuses nobody.
    pub(crate) fn obstacle(&self, path: &Path, access: AccessFlags) -> Option<PathBuf> {
        let path = fs::canonicalize(path).unwrap_or(path.into());
        let folders = path.ancestors().skip(1).map(|folder| (folder, AccessFlags::X_OK));
        let refuses = |&(path, access): &(&Path, AccessFlags)| !self.may(path, access).unwrap_or(true);
        [(&*path, access)].into_iter().chain(folders).filter(refuses).last().map(|(path, _)| path.into())
    }

    /// Whether the file itself allows `access`, or `None` if it is out of this process's sight.
    pub(super) fn may(&self, path: &Path, access: AccessFlags) -> Option<bool> {
        let file = path.metadata().ok()?;
        Some(self.is_allowed(&file, &read_acl(path), access.bits() as u32))
    }

    /// The rule of acl(5): the owner's entry, else a user's, else any of the groups', else the others'.
    fn is_allowed(&self, file: &Metadata, acl: &[AclEntry], wanted: u32) -> bool {
        let grants = |bits: u32| bits & wanted == wanted;
        if self.user == Some(file.uid().into()) {
            return grants(file.mode() >> 6);
        }
        // With an ACL, the group's bits of the mode are the most that any entry gives.
        let most = file.mode() >> 3;
        let own_group = acl.iter().find(|it| it.tag == AclEntry::OWN_GROUP).map_or(most, |it| it.bits);
        if let Some(entry) = acl.iter().find(|it| it.tag == AclEntry::USER && self.user == Some(it.id.into()))
        {
            return grants(entry.bits & most);
        }
        let named_groups = acl.iter().filter(|it| it.tag == AclEntry::GROUP).map(|it| (it.id, it.bits));
        let groups = named_groups.chain([(file.gid(), own_group)]);
        let verdicts =
            groups.filter(|&(id, _)| self.groups.contains(&id.into())).map(|(_, it)| grants(it & most));
        verdicts.max().unwrap_or(grants(file.mode()))
    }
}

struct AclEntry {
    tag: u32,
    bits: u32,
    id: u32,
}

impl AclEntry {
    const USER: u32 = 2;
    const OWN_GROUP: u32 = 4;
    const GROUP: u32 = 8;
}

/// The attribute has four bytes of version, and then a tag, the bits and an id for each entry.
#[allow(unsafe_code)]
fn read_acl(path: &Path) -> Vec<AclEntry> {
    let mut bytes = [0_u8; 1024];
    let name = c"system.posix_acl_access";
    // SAFETY: both names end in a NUL, and the kernel writes no more than the length that it is given.
    let len = path.with_nix_path(|path| unsafe {
        libc::getxattr(path.as_ptr(), name.as_ptr(), bytes.as_mut_ptr().cast(), bytes.len())
    });
    let entries = bytes.get(4..len.ok().and_then(|len| len.try_into().ok()).unwrap_or(0)).unwrap_or_default();
    let entry = |&bytes: &[u8; 8]| {
        let word = u64::from_le_bytes(bytes);
        AclEntry { tag: (word as u16).into(), bits: ((word >> 16) as u16).into(), id: (word >> 32) as u32 }
    };
    entries.as_chunks().0.iter().map(entry).collect()
}

// A true ACL is read in scripts/test-debian-13.
#[cfg(test)]
mod tests {
    use std::fs::Permissions;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    const STRANGER: u32 = 54321;

    #[test]
    fn the_first_class_that_matches_decides() {
        let file = tempfile::tempfile().unwrap();
        let own_group = file.metadata().unwrap().gid();
        let entry = |tag, bits| AclEntry { tag, bits, id: STRANGER };
        let closed = || entry(AclEntry::OWN_GROUP, 0);
        for (mode, acl, group, expected) in [
            (0o660, vec![], own_group, true),
            (0o640, vec![], own_group, false),
            (0o660, vec![], STRANGER, false),
            (0o606, vec![], STRANGER, true),
            (0o606, vec![], own_group, false),
            (0o660, vec![closed(), entry(AclEntry::GROUP, 6)], STRANGER, true),
            (0o660, vec![closed(), entry(AclEntry::GROUP, 6)], own_group, false),
            (0o600, vec![closed(), entry(AclEntry::GROUP, 6)], STRANGER, false),
            (0o660, vec![closed(), entry(AclEntry::USER, 6)], own_group, true),
            (0o666, vec![entry(AclEntry::USER, 4), entry(AclEntry::GROUP, 6)], STRANGER, false),
        ] {
            file.set_permissions(Permissions::from_mode(mode)).unwrap();
            let account = Account { user: Some(STRANGER.into()), groups: vec![group.into()] };
            assert_eq!(account.is_allowed(&file.metadata().unwrap(), &acl, 6), expected, "{mode:o} {group}");
        }
    }

    #[test]
    fn a_private_folder_is_the_obstacle_to_what_is_in_it() {
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let (folder, file) = (folder.path(), folder.path().join("picture"));
        fs::write(&file, "").unwrap();
        let obstacle = |folder_mode, file_mode| {
            fs::set_permissions(folder, Permissions::from_mode(folder_mode)).unwrap();
            fs::set_permissions(&file, Permissions::from_mode(file_mode)).unwrap();
            Account::member_of(STRANGER.into()).obstacle(&file, AccessFlags::R_OK)
        };
        assert_eq!(obstacle(0o711, 0o644), None);
        assert_eq!(obstacle(0o711, 0o600), Some(file.clone()));
        assert_eq!(obstacle(0o700, 0o600), Some(folder.into()));
    }
}
