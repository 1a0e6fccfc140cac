/*
 * fbctl pages|pan|depth|blank|negative NUMBER
 * Makes one request of /dev/fb0, for tests written in shell.
 */
#include <fcntl.h>
#include <linux/fb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

static int make_palette_negative(int fb, unsigned entries)
{
	__u16 levels[256];
	struct fb_cmap map = { .len = entries, .red = levels, .green = levels, .blue = levels };
	for (int i = 0; i < 256; i++)
		levels[i] = (255 - i) * 257;
	return ioctl(fb, FBIOPUTCMAP, &map);
}

int main(int argc, char **argv)
{
	struct fb_var_screeninfo var;
	int fb = open("/dev/fb0", O_RDWR);
	if (argc != 3 || ioctl(fb, FBIOGET_VSCREENINFO, &var) != 0)
		return 2;
	unsigned number = atoi(argv[2]);

	if (strcmp(argv[1], "blank") == 0)
		return ioctl(fb, FBIOBLANK, number);
	if (strcmp(argv[1], "negative") == 0)
		return make_palette_negative(fb, number);
	if (strcmp(argv[1], "pan") == 0) {
		var.yoffset = number;
		return ioctl(fb, FBIOPAN_DISPLAY, &var);
	}
	if (strcmp(argv[1], "pages") == 0)
		var.yres_virtual = number * var.yres;
	else
		var.bits_per_pixel = number;
	return ioctl(fb, FBIOPUT_VSCREENINFO, &var);
}
