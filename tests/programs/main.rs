//! Real programs from Debian under `fbglass run`, with the simulated glass compared dot for dot.
//! `.ci/programs` installs them and runs this suite as an ordinary user.

#[path = "../common/mod.rs"]
mod common;
#[path = "../run/harness.rs"]
mod harness;
mod machines;
mod manual;
mod stage;

use std::fs;

use fbglass::picture::{Bitmap, Size};

use crate::common::{PANEL, eventually, noise, pixels};
use crate::stage::{Design, Stage};

/// Makes two tests of each function: one in the namespace, and one in the fallback.
macro_rules! in_both_designs {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            use super::{Design, Stage};

            #[test]
            #[ignore = "needs the programs that .ci/programs installs"]
            fn in_a_namespace() {
                super::$name(&Stage::new(Design::Namespace));
            }

            #[test]
            #[ignore = "needs the programs that .ci/programs installs"]
            fn in_the_fallback() {
                super::$name(&Stage::new(Design::Fallback));
            }
        }
    )*};
}

in_both_designs![
    cat,
    dd,
    python_mmap,
    fbset,
    fbcat,
    ffmpeg_draws,
    ffmpeg_grabs,
    busybox_fbsplash,
    fbi,
    fbi_forking,
    fbterm,
    links2,
    sdl,
    sdl_unattended,
    qt,
    xorg,
    fbglass_mirror,
    a_32_bit_program,
];

fn cat(stage: &Stage) {
    stage.run("", "cat picture.raw > /dev/fb0; cat /dev/fb0 > copy");
    assert_eq!(stage.glass(), stage.picture);
    assert!(fs::read(stage.path("copy")).unwrap().starts_with(&pixels(&stage.picture, 4)));
}

fn dd(stage: &Stage) {
    stage.run("", "dd if=picture.raw of=/dev/fb0 bs=512 skip=10 seek=10 count=20");
    let band = Bitmap::from_fn(PANEL, |x, y| (10..30).contains(&y) && stage.picture.is_light(x, y));
    assert_eq!(stage.glass(), band);
}

fn python_mmap(stage: &Stage) {
    let program = r#"
import mmap
pixels = open("picture.raw", "rb").read()
with open("/dev/fb0", "r+b") as device:
    mmap.mmap(device.fileno(), len(pixels))[:] = pixels"#;
    stage.run("", &format!("python3 -c '{program}'"));
    assert_eq!(stage.glass(), stage.picture);
}

fn fbset(stage: &Stage) {
    let said =
        stage.run("", "fbset -i; fbset -g 640 480 640 480 8; fbset; fbset -depth 16 -vyres 128; fbset");
    let modes: Vec<_> = said.lines().filter_map(|line| line.trim().strip_prefix("geometry ")).collect();
    assert_eq!(modes, ["128 64 128 64 32", "128 64 128 64 32", "128 64 128 128 16"]);
    assert!(said.contains("Name        : fbglass") && said.contains("LineLength  : 512"), "{said}");
}

fn fbcat(stage: &Stage) {
    for (format, bytes) in [("xrgb8888", 4), ("rgb888", 3)] {
        fs::write(stage.path("frame"), pixels(&stage.picture, bytes)).unwrap();
        stage.run(&format!("--format {format}"), "cat frame > /dev/fb0; fbcat > grabbed.ppm");
        assert!(
            fs::read(stage.path("grabbed.ppm")).unwrap().ends_with(&pixels(&stage.picture, 3)),
            "{format}"
        );
    }
}

fn ffmpeg_draws(stage: &Stage) {
    stage.run("", "ffmpeg -nostdin -i picture.png -pix_fmt bgra -f fbdev /dev/fb0");
    assert_eq!(stage.glass(), stage.picture);
}

fn ffmpeg_grabs(stage: &Stage) {
    let grab = "ffmpeg -nostdin -f fbdev -i /dev/fb0 -frames:v 1 -pix_fmt rgb24 -f rawvideo grabbed";
    stage.run("", &format!("cat picture.raw > /dev/fb0; {grab}"));
    assert!(fs::read(stage.path("grabbed")).unwrap() == pixels(&stage.picture, 3));
}

fn busybox_fbsplash(stage: &Stage) {
    assert!(stage.run("", "! ldd $(command -v fbsplash) 2>&1").contains("not a dynamic executable"));
    stage.run("", "fbsplash -s picture.ppm");
    assert_eq!(stage.glass(), stage.picture);
}

fn fbi(stage: &Stage) {
    let (terminal, mut run) = stage.on_terminal("", "exec fbi -d /dev/fb0 -noverbose -a picture.png");
    stage.expect_glass(&stage.picture);
    terminal.press("q");
    assert!(run.wait().success());
}

fn fbi_forking(stage: &Stage) {
    let mut run = stage.unattended("", "exec fbi -d /dev/fb0 -T 1 -noverbose -a picture.png");
    stage.expect_glass(&stage.picture);
    assert!(run.stop().success());
}

/// The font's dots are not ours to know, but those of a cell with a white background are.
fn fbterm(stage: &Stage) {
    let (terminal, mut run) =
        stage.on_terminal("", "PS1='$(touch ready)' exec fbterm --font-width=8 --font-height=16 -- sh");
    eventually("the shell is ready", || stage.path("ready").exists());
    terminal.press(r"PS1=; printf '\033[?25l\033[2J\033[2;3H\033[47m    \033[m'");
    terminal.press("\r");
    stage.succeed("set dither=threshold");
    stage.expect_glass(&Bitmap::from_fn(PANEL, |x, y| (16..48).contains(&x) && (16..32).contains(&y)));
    terminal.press("exit\r");
    assert!(run.wait().success());
}

/// Where the page's picture lands depends on the browser's font, so it is searched for.
fn links2(stage: &Stage) {
    let tile = noise(Size::new(24, 16), 7);
    stage.write_png("tile.png", &tile);
    fs::write(stage.path("page.html"), "<body bgcolor=white><img src=tile.png>").unwrap();
    let flags = "--size 320x240 --crop 128x64+0+0 --dither threshold";
    let (terminal, mut run) = stage
        .on_terminal(flags, "mkdir .links2; touch .links2/links.cfg; exec links2 -g -driver fb page.html");
    eventually("the page's picture is on the glass", || {
        let glass = stage.glass();
        let cut = |left, top| Bitmap::from_fn(tile.size(), |x, y| glass.is_light(left + x, top + y));
        (0..=64 - 16).any(|top| (0..=128 - 24).any(|left| cut(left, top) == tile))
    });
    terminal.press("Q");
    assert!(run.wait().success());
}

fn build_sdl(stage: &Stage) {
    stage.compile("sdl.c", include_str!("sdl.c"), "cc -lSDL");
    stage.run("", "ffmpeg -nostdin -i picture.png -pix_fmt bgr24 picture.bmp");
}

fn sdl(stage: &Stage) {
    build_sdl(stage);
    let (terminal, mut run) = stage.on_terminal("", "exec ./sdl picture.bmp 32");
    stage.expect_glass(&stage.picture);
    terminal.expect("two pages");
    terminal.press("aZ\x1b[A\r\x1b");
    terminal.expect("a=97;left shift=0;z=90;up=0;return=13;");
    assert!(run.wait().success());
}

fn sdl_unattended(stage: &Stage) {
    build_sdl(stage);
    for depth in [16, 8] {
        stage.run("", "true");
        let mut run = stage.unattended("", &format!("exec ./sdl picture.bmp {depth}"));
        stage.expect_glass(&stage.picture);
        assert!(run.stop().success());
    }
}

fn qt(stage: &Stage) {
    stage.compile("qt.cpp", include_str!("qt.cpp"), "c++ -fPIC $(pkg-config --cflags --libs Qt5Gui)");
    let script = "QT_QPA_FB_HIDECURSOR=1 exec ./qt -platform linuxfb picture.png";
    let (terminal, mut run) = stage.on_terminal("", script);
    stage.expect_glass(&stage.picture);
    // Qt has switched the console's keyboard off.
    terminal.press("\x03");
    run.wait();
}

fn xorg(stage: &Stage) {
    let bytes = pixels(&stage.picture, 1);
    let bits = bytes.chunks(8).map(|dots| format!("{:#x}", (0..8).map(|x| (dots[x] & 1) << x).sum::<u8>()));
    let bits = bits.collect::<Vec<_>>().join(",\n");
    let xbm = format!("#define p_width 128\n#define p_height 64\nstatic char p_bits[] = {{\n{bits}}};\n");
    fs::write(stage.path("picture.xbm"), xbm).unwrap();
    fs::write(stage.path("fbdev.conf"), include_str!("fbdev.conf")).unwrap();
    // The server picks a free display, and prints its number once it is ready.
    let script =
        "/usr/lib/xorg/Xorg -config ~/fbdev.conf -displayfd 3 -nolisten tcp -noreset -nocursor 3>&1 >&2 |
        { read display && xsetroot -display :$display -bitmap picture.xbm -fg white -bg black; }";
    let mut run = stage.unattended("", script);
    stage.expect_glass(&stage.picture);
    run.stop();
}

fn fbglass_mirror(stage: &Stage) {
    let inner = common::Home::new();
    let mirror = format!(r#""$FBGLASS" mirror --source /dev/fb0 --runtime-dir {}"#, inner.folder().display());
    let mut run = inner.start(&mut stage.command("", &format!("cat picture.raw > /dev/fb0; exec {mirror}")));
    inner.expect_glass(&stage.picture);
    assert!(run.stop().success());
}

fn a_32_bit_program(stage: &Stage) {
    let compiler =
        if cfg!(target_arch = "x86_64") { "i686-linux-gnu-gcc" } else { "arm-linux-gnueabihf-gcc" };
    stage.compile("fbdev.c", include_str!("fbdev.c"), &format!("{compiler} -static"));
    stage.run("", "./fbdev");
}
