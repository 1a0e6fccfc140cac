"""Exact pictures on boards where rppal does not open, and on each HAT."""

import os
import signal
import subprocess
from dataclasses import replace
from functools import partial

from modules import POPULAR, Model, Wiring
from virtual_board import AWAIT_GO, OTHER_BOARDS_PINS, BoardTest


def painted_noise(seed: int, dots: int) -> bytes:
    """What `paint noise SEED` draws."""
    picture = bytearray()
    for _ in range(dots):
        seed = (seed * 1664525 + 1013904223) % 2**32
        picture.append(255 * (seed >> 31))
    return bytes(picture)


def on_bus(model: Model, bus: str, **pins: int) -> Model:
    return replace(model, timing={bus: None}, wiring={bus: Wiring(**pins)})


def upside_down(model: Model) -> Model:
    def chip(fault: object) -> object:
        made = model.chip(fault)
        upright = made.dot
        made.dot = lambda x, y: upright(model.width - 1 - x, model.height - 1 - y)
        return made

    return replace(model, chip=chip)


def hats() -> dict[str, Model]:
    """Each HAT as its maker has wired it."""
    # Its maker drives this glass with a bias of 1/7 and 9.2 V.
    gfx_chip = partial(POPULAR["st7567"].chip, biases=(1,), readable=(9.0, 9.4))
    return {
        "adafruit-pioled": on_bus(POPULAR["ssd1306-128x32"], "i2c"),
        "adafruit-oled-bonnet": on_bus(POPULAR["ssd1306"], "i2c"),
        "adafruit-2.23-bonnet": on_bus(POPULAR["ssd1305-128x32"], "i2c", reset=4),
        "waveshare-1.3-hat": on_bus(upside_down(POPULAR["sh1106"]), "spi", a0=24, reset=25),
        "waveshare-2.23-hat": on_bus(POPULAR["ssd1305-128x32"], "spi", a0=24, reset=25),
        "pimoroni-gfx-hat": on_bus(replace(POPULAR["st7567"], chip=gfx_chip), "spi", a0=6, reset=5),
    }


class Boards(BoardTest):
    def test_an_fbdev_program_draws_on_any_board_with_no_daemon(self) -> None:
        subprocess.run(["cc", "-O", "scripts/qemu/paint.c", "-o", self.home / "paint"], check=True)
        for board, pins in ("pi4", {}), ("pi5-renumbered", {}), ("no-pi", OTHER_BOARDS_PINS):
            with self.subTest(board):
                script = "exec $fbglass run --output gpio -- ./paint /dev/fb0 noise 7 wait"
                started = self.start(script, "g1206t2", board, None, None, **pins)
                self.assert_shows(started, painted_noise(7, 128 * 64))

    def test_a_pi_that_rppal_does_not_know_needs_no_setting(self) -> None:
        self.assert_shows(
            self.start("echo 'Revision : 9021b0' >$root/proc/cpuinfo; exec $mirror", board="pi3")
        )
        self.assert_logged("cannot tell whether GPIO 12 carries the PWM", "dtoverlay=pwm-2chan")

    def test_a_pi_with_no_gpiomem_needs_no_setting(self) -> None:
        self.assert_shows(self.start("rm $root/dev/gpiomem; exec $mirror", "g1206t2"))

    def test_a_pi_takes_bcm_numbers_and_named_lines_together(self) -> None:
        self.assert_shows(self.start("exec $mirror", "g1206t2", pin_a0="GPIO16", pin_e="pinctrl-bcm2711:17"))

    def test_a_byte_takes_three_changes_of_the_lines_through_the_kernel(self) -> None:
        board = self.start("exec $mirror", "g1206t2", "pi5-renumbered", heal="0")
        self.assert_shows(board)
        board.take_counts()
        self.draw(2)
        self.assert_shows(board)
        counts = board.take_counts()
        self.assertGreater(counts["cycles"], 1000)
        self.assertLessEqual(counts["pin_writes"], 3 * counts["cycles"] + 2)

    def test_after_kill_9_the_next_start_works(self) -> None:
        for name in "pi4", "pi5-renumbered":
            board = self.start("$mirror --invert & echo $! >pid; wait; exec $mirror", board=name)
            self.assertTrue(board.shows(bytes(255 - dot for dot in self.picture), 60), self.log())
            os.kill(int((self.home / "pid").read_text()), signal.SIGKILL)
            self.assertTrue(board.shows(self.picture, 60), self.log())

    def test_a_service_waits_for_a_chip_that_comes_late(self) -> None:
        late = f"mv $root/dev/gpiochip1 $root/away; ({AWAIT_GO}; mv $root/away $root/dev/gpiochip1) &"
        service = {"NOTIFY_SOCKET": "notify"}
        board = self.start(f"{late} exec $mirror", "g1206t2", "no-pi", None, service, **OTHER_BOARDS_PINS)
        self.await_log("waiting")
        self.go()
        self.assert_shows(board)


class Hats(BoardTest):
    def test_each_hat_is_exact_from_its_name_and_leaves_its_buttons_alone(self) -> None:
        pins = {"adafruit-2.23-bonnet": {4}, "pimoroni-gfx-hat": {5, 6}}
        for name, model in hats().items():
            with self.subTest(name):
                board = self.start("exec $mirror", name, model=model)
                self.assert_shows(board)
                driven = {
                    pin
                    for _, _, mask in self.events(board, "P")
                    for pin in range(28)
                    if int(mask, 16) >> pin & 1
                }
                self.assertEqual(driven, pins.get(name, {24, 25} if "waveshare" in name else set()))
                self.assertEqual(self.events(board, "W"), [])
                self.assertNotIn("warning", self.log())
