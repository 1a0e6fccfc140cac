//! Cases that only root can set up. `.ci/programs` runs these, and no others, as root.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, chown, symlink};

use crate::common::{Home, wrapped};

/// Not `nobody`, which is also what root looks like from inside a user namespace.
const USER: u32 = 12345;

fn open_home() -> Home {
    let home = Home::new();
    fs::set_permissions(home.folder(), Permissions::from_mode(0o755)).unwrap();
    home
}

#[test]
#[ignore = "needs root"]
fn a_program_that_gives_up_root_keeps_the_screen() {
    let home = open_home();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 1, 4);
    let draw =
        "cat picture > /dev/fb0; head -c 32768 /dev/fb0 | cmp picture; cat /sys/class/graphics/fb0/name";
    let script = format!("setpriv --reuid {USER} --regid video --clear-groups sh -ec '{draw}'");
    let secretive = ["sh", "-c", r#"umask 077; exec "$@""#, "sh"];
    assert_eq!(home.output_of(&mut wrapped(&secretive, &home.script("", &script))), "fbglass\n");
    assert_eq!(home.glass(), picture);
}

#[test]
#[ignore = "needs root"]
fn status_inside_run_follows_a_link_of_roots_to_the_runtime_folder() {
    let home = open_home();
    fs::create_dir_all(home.path("run/fbglass")).unwrap();
    chown(home.path("run/fbglass"), Some(USER), Some(USER)).unwrap();
    symlink("run", home.path("link")).unwrap();
    let mut script = home.script("", r#""$FBGLASS" status --json"#);
    script.env("FBGLASS_RUNTIME_DIR", home.path("link/fbglass"));
    let user = USER.to_string();
    let said = home
        .output_of(&mut wrapped(&["setpriv", "--reuid", &user, "--regid", &user, "--clear-groups"], &script));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&said).unwrap()["programs"], 1);
}

#[test]
#[ignore = "needs root"]
fn the_x_server_admits_no_other_user() {
    let home = open_home();
    let script = format!("xset q > /dev/null && ! setpriv --reuid {USER} xset q 2>&1");
    let said = home.output_of(&mut home.script("--x11", &script));
    assert!(said.contains("Authorization required"), "{said}");
}
