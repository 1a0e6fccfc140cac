"""A command that finds no daemon starts one, which drives the real pins."""

from virtual_board import AWAIT_GO, BoardTest

SHOW = "$fbglass show --format gray8"


class OnDemand(BoardTest):
    def test_the_picture_is_exact_and_stays(self) -> None:
        for panel in "g1206t2", "pg12232", "g1203e0", "ssd1306":
            board = self.start(f"exec {SHOW} screen", panel)
            self.assert_ends(board, 0)
            self.assert_shows(board)

    def test_the_pins_are_free_when_the_command_returns(self) -> None:
        board = self.start(f"{SHOW} screen --invert && exec {SHOW} screen --runtime-dir other", "g1206t2")
        self.assert_ends(board, 0)
        self.assert_shows(board)

    def test_a_notice_with_nothing_beneath_it_is_cleared(self) -> None:
        board = self.start(f"{SHOW} --for 1000 screen & {AWAIT_GO}; kill $!; wait $!", "ssd1306")
        self.assert_shows(board)
        self.go()
        self.assert_ends(board, 0)
        self.assertFalse(board.shows(self.picture, 0.1))

    def test_a_mirror_in_another_folder_is_refused(self) -> None:
        second = "$mirror --runtime-dir other; echo status $?"
        script = f"{SHOW} --for 1000 screen & {AWAIT_GO}; {second}; kill $!; wait"
        board = self.start(script, "g1206t2")
        self.assert_shows(board)
        self.go()
        self.assert_ends(board, 0)
        self.assert_logged("held by another fbglass, with pid", "status 1")

    def test_a_daemon_that_cannot_start_speaks_through_its_command(self) -> None:
        self.assert_refused(self.start(f"rm $root/dev/i2c-1; exec {SHOW} screen", "ssd1306"), "/dev/i2c-1")
