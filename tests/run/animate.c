/*
 * animate wait|flip PICTURE
 * Clears the screen and draws the same raw picture, over and over. It either waits for the retrace
 * after each, or draws on the hidden screen and flips. It prints a line after the first.
 */
#include <fcntl.h>
#include <linux/fb.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ROWS = 64, STRIDE = 128 * 4, BYTES = ROWS * STRIDE };

int main(int argc, char **argv)
{
	static char picture[BYTES];
	struct fb_var_screeninfo var;
	int fb = open("/dev/fb0", O_RDWR);
	char *memory = mmap(NULL, 2 * BYTES, PROT_WRITE, MAP_SHARED, fb, 0);
	if (argc != 3 || memory == MAP_FAILED || read(open(argv[2], O_RDONLY), picture, BYTES) != BYTES)
		return 2;
	int flips = strcmp(argv[1], "flip") == 0;
	ioctl(fb, FBIOGET_VSCREENINFO, &var);
	var.yres_virtual = 2 * ROWS;
	ioctl(fb, FBIOPUT_VSCREENINFO, &var);

	for (unsigned frame = 0;; frame++) {
		var.yoffset = flips ? ROWS - var.yoffset : 0;
		char *screen = memory + var.yoffset * STRIDE;
		memset(screen, 0, BYTES);
		/* Drawing takes much of each frame, so a read at any other time finds it unfinished. */
		for (int row = 0; row < ROWS; row += 16) {
			usleep(2000);
			memcpy(screen + row * STRIDE, picture + row * STRIDE, 16 * STRIDE);
		}
		if (flips ? ioctl(fb, FBIOPAN_DISPLAY, &var) : ioctl(fb, FBIO_WAITFORVSYNC, &(__u32){ 0 }))
			return 1;
		if (frame == 0)
			dprintf(STDOUT_FILENO, "presented\n");
	}
}
