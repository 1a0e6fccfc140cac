/*
 * fbctl screens|pan|depth|grey|width|blank|negative|poke NUMBER
 * Makes one request of /dev/fb0, for tests written in shell.
 */
#include <fcntl.h>
#include <linux/fb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

static int make_palette_negative(int fb, unsigned entries)
{
	__u16 levels[256];
	struct fb_cmap map = { .len = entries, .red = levels, .green = levels, .blue = levels };
	for (int i = 0; i < 256; i++)
		levels[i] = (255 - i) * 257;
	return ioctl(fb, FBIOPUTCMAP, &map);
}

/* Maps as much as the offset needs, as a program does that takes a size for granted. */
static int poke(int fb, unsigned offset)
{
	char *pixels = mmap(NULL, offset + 1, PROT_WRITE, MAP_SHARED, fb, 0);
	if (pixels == MAP_FAILED)
		return 2;
	pixels[offset] = 1;
	return 0;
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
	if (strcmp(argv[1], "poke") == 0)
		return poke(fb, number);
	if (strcmp(argv[1], "pan") == 0) {
		var.yoffset = number;
		return ioctl(fb, FBIOPAN_DISPLAY, &var);
	}
	if (strcmp(argv[1], "screens") == 0)
		var.yres_virtual = number * var.yres;
	else if (strcmp(argv[1], "width") == 0)
		var.xres = number;
	else
		var.bits_per_pixel = number;
	var.grayscale = strcmp(argv[1], "grey") == 0;
	return ioctl(fb, FBIOPUT_VSCREENINFO, &var);
}
