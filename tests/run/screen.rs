//! What the program draws reaches the glass.

use std::fs;

use fbglass::picture::Bitmap;

use crate::common::{Home, PANEL, noise, pixels};

#[test]
fn the_device_follows_the_kernels_rules() {
    let home = Home::new();
    home.compile("fbdev.c", include_str!("../programs/fbdev.c"), "cc");
    home.output_of(&mut home.script("", "./fbdev"));
}

#[test]
fn a_running_daemon_keeps_the_last_picture_of_a_program_that_ends_at_once() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 1, 4);
    home.output_of(&mut home.script("", "cat picture > /dev/fb0"));
    assert_eq!(home.glass(), picture);
}

#[test]
fn with_no_daemon_run_drives_the_panel_itself() {
    let home = Home::new();
    let picture = home.raw_picture("picture", 2, 4);
    let _run = home.start(&mut home.script("", "cat picture > /dev/fb0; exec sleep 600"));
    home.expect_glass(&picture);
}

#[test]
fn the_preview_prints_the_last_picture() {
    let home = Home::new();
    fs::write(home.path("white"), vec![255; PANEL.area()]).unwrap();
    let preview = |script| home.output_of(&mut home.script("--preview --format gray8", script));
    let (white, black) = (preview("cat white > /dev/fb0"), preview("true"));
    assert_eq!((white.lines().count(), white.contains('⣿'), black.contains('⣿')), (16, true, false));
}

#[test]
fn the_screen_has_the_size_of_the_daemons_panel() {
    let home = Home::new();
    let _daemon = home.mirror("--panel pg12232 --rotate 90");
    assert_eq!(home.output_of(&mut home.script("", "cat /sys/class/graphics/fb0/virtual_size")), "32,122\n");
}

#[test]
fn size_and_format_choose_the_screen_and_the_program_cannot_change_them() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("");
    let picture = noise(PANEL, 3);
    // Each dot is two pixels of two bytes, on two rows.
    let rows: Vec<_> = pixels(&picture, 4).chunks(512).flat_map(|row| row.repeat(2)).collect();
    fs::write(home.path("picture"), rows).unwrap();
    let script =
        "./fbctl depth 32; cat picture > /dev/fb0; cd /sys/class/graphics/fb0; cat bits_per_pixel stride";
    assert_eq!(home.output_of(&mut home.script("--size 256x128 --format rgb565", script)), "16\n512\n");
    assert_eq!(home.glass(), picture);
}

#[test]
fn the_glass_follows_a_pan_to_the_second_screen() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("");
    let screens = [home.raw_picture("first", 4, 4), home.raw_picture("second", 5, 4)];
    let script = "./fbctl screens 2; cat first second > /dev/fb0; read step; ./fbctl pan 64; read step";
    let mut run = home.spawn_steps(&mut home.script("", script));
    for screen in &screens {
        home.expect_glass(screen);
        run.step();
    }
}

#[test]
fn a_program_may_choose_a_depth_and_a_palette() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("");
    let mut picture = home.raw_picture("picture", 6, 1);
    let script = "./fbctl depth 8; cat picture > /dev/fb0; read step; ./fbctl negative 256; read step";
    let mut run = home.spawn_steps(&mut home.script("", script));
    home.expect_glass(&picture);
    run.step();
    picture.invert();
    home.expect_glass(&picture);
}

#[test]
fn blanking_hides_the_picture_and_keeps_it() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 7, 4);
    let script = "cat picture > /dev/fb0
        for level in 4 0; do read step; ./fbctl blank $level; done
        for level in 1 0; do read step; echo $level > /sys/class/graphics/fb0/blank; done; read step";
    let mut run = home.spawn_steps(&mut home.script("", script));
    for _ in ["by ioctl", "by sysfs"] {
        home.expect_glass(&picture);
        run.step();
        home.expect_glass(&Bitmap::dark(PANEL));
        run.step();
    }
    home.expect_glass(&picture);
}

#[test]
fn the_device_is_known_by_any_name() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let scripts = [
        "ln -s /dev/fb0 link; cat picture > link",
        "cd /dev; cat ~/picture >> ./fb0",
        "exec 1<> /dev/fb0; cat picture > /dev/stdout",
        "cp picture /dev/fb0",
    ];
    for (seed, script) in (10..).zip(scripts) {
        let picture = home.raw_picture("picture", seed, 4);
        home.output_of(&mut home.script("", script));
        assert_eq!(home.glass(), picture, "{script}");
    }
}

#[test]
fn a_format_that_no_device_can_describe_is_refused_unless_it_is_the_daemons() {
    let home = Home::new();
    for format in ["mono-vlsb", "rgb565be"] {
        let said = home.fail(&format!("run --format {format} -- true"), 78);
        assert!(said.contains(format) && said.contains("mono-lsb"), "{said}");
        fs::write(home.path("settings"), format!("FBGLASS_FORMAT={format}")).unwrap();
        assert_eq!(home.succeed("run -- cat /sys/class/graphics/fb0/stride"), "512\n");
    }
}

#[test]
fn the_daemon_outlives_a_screen_that_shrinks_and_shows_it_again() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let pictures = [home.raw_picture("first", 30, 4), home.raw_picture("second", 31, 4)];
    let script = "echo $$ > pid; cat first > /dev/fb0; read step; cat second > /dev/fb0; read step";
    let mut run = home.spawn_steps(&mut home.script("", script));
    home.expect_glass(&pictures[0]);
    // The program's own attempts are trapped, and ours is not.
    let device = format!("/proc/{}/root/dev/fb0", fs::read_to_string(home.path("pid")).unwrap().trim());
    assert_eq!(fs::File::create(device).unwrap().metadata().unwrap().len(), 0);
    home.let_frames_pass(3);
    assert_eq!(home.glass(), pictures[0]);
    run.step();
    home.expect_glass(&pictures[1]);
}

#[test]
fn run_attaches_again_when_the_daemon_restarts() {
    let home = Home::with_fbctl();
    let mut daemon = home.mirror("");
    let [_, second] = [home.raw_picture("first", 8, 4), home.raw_picture("second", 9, 4)];
    let script = "./fbctl screens 2; cat first second > /dev/fb0; ./fbctl pan 64; read step";
    let mut run = home.spawn_steps(&mut home.script("", script));
    home.expect_glass(&second);
    daemon.stop();
    let _daemon = home.mirror("");
    home.expect_glass(&second);
    run.step();
    assert!(run.wait().success());
}

#[test]
fn a_mirror_inside_reads_the_device_in_every_format() {
    let (outer, inner) = (Home::new(), Home::new());
    let picture = noise(PANEL, 20);
    let packed = |bit_of: fn(usize) -> usize| -> Vec<u8> {
        let byte = |dots: &[u8]| (0..8).map(|x| (dots[x] & 1) << bit_of(x)).sum();
        pixels(&picture, 1).chunks(8).map(byte).collect()
    };
    let formats = [
        ("xrgb8888", pixels(&picture, 4)),
        ("bgr888", pixels(&picture, 3)),
        ("rgb565", pixels(&picture, 2)),
        ("gray8", pixels(&picture, 1)),
        ("mono-msb", packed(|x| 7 - x)),
        ("mono-lsb", packed(|x| x)),
    ];
    for (format, bytes) in formats {
        fs::write(outer.path("picture"), bytes).unwrap();
        let script =
            r#"cat picture > /dev/fb0; exec "$FBGLASS" mirror --source /dev/fb0 --runtime-dir "$INNER""#;
        let mut run =
            inner.start(outer.script(&format!("--format {format}"), script).env("INNER", inner.folder()));
        inner.expect_glass(&picture);
        outer.expect_glass(&picture);
        assert!(run.stop().success(), "{format}: {}", run.log());
    }
}
