/*
 * A framebuffer program for the guests. It knows nothing of fbglass.
 *
 * usage: paint DEVICE STEP...
 *
 *   mode W H BPP   a screen of that size, with room to pan right and down
 *   pan X Y        show the part that starts there
 *   palette I      make entry I white and all others black
 *   noise SEED     fill the visible part as pictures.noise() does
 *   wait           until killed
 */
#include <err.h>
#include <fcntl.h>
#include <linux/fb.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define ASK(request, argument) \
	if (ioctl(device, request, argument) < 0) \
	err(1, #request)

static int device;
static struct fb_var_screeninfo var;

static void set_mode(int width, int height, int depth)
{
	var = (struct fb_var_screeninfo){
		.xres = width, .xres_virtual = width + 32,
		.yres = height, .yres_virtual = height * 2,
		.bits_per_pixel = depth,
	};
	ASK(FBIOPUT_VSCREENINFO, &var);
	if ((int)var.bits_per_pixel != depth)
		errx(1, "asked for %d bpp and got %u", depth, var.bits_per_pixel);
}

static void set_palette(uint8_t white)
{
	uint16_t levels[256] = { 0 };
	struct fb_cmap map = { .len = 256, .red = levels, .green = levels, .blue = levels };

	levels[white] = 0xffff;
	ASK(FBIOPUTCMAP, &map);
}

static uint32_t mask(struct fb_bitfield field)
{
	return ((1u << field.length) - 1) << field.offset;
}

static uint32_t pixel(uint32_t visual, int light)
{
	uint32_t white = mask(var.red) | mask(var.green) | mask(var.blue);

	switch (visual) {
	case FB_VISUAL_MONO01:
		return !light;
	case FB_VISUAL_MONO10:
		return light;
	case FB_VISUAL_PSEUDOCOLOR:
		return light ? 1 : 200; /* wrong if taken for grey levels */
	default:
		return light ? white : ~white; /* spare bits must not count */
	}
}

static void draw_noise(uint32_t state)
{
	struct fb_fix_screeninfo fix;

	ASK(FBIOGET_FSCREENINFO, &fix);
	uint8_t *memory = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, device, 0);
	if (memory == MAP_FAILED)
		err(1, "mmap");

	for (uint32_t y = var.yoffset; y < var.yoffset + var.yres; y++) {
		uint8_t *row = memory + y * fix.line_length;

		for (uint32_t x = var.xoffset; x < var.xoffset + var.xres; x++) {
			state = state * 1664525 + 1013904223;
			uint32_t value = pixel(fix.visual, state >> 31);

			if (var.bits_per_pixel == 1) /* low bit first, as the console draws */
				row[x / 8] = (row[x / 8] & ~(1 << x % 8)) | value << x % 8;
			else
				memcpy(row + x * var.bits_per_pixel / 8, &value, var.bits_per_pixel / 8);
		}
	}
}

int main(int count, char **words)
{
	if (count < 3)
		errx(2, "usage: paint DEVICE STEP...");
	device = open(words[1], O_RDWR);
	if (device < 0)
		err(1, "%s", words[1]);
	ASK(FBIOGET_VSCREENINFO, &var);

	for (char **step = words + 2; *step; step++) {
		long left = words + count - step - 1;

		if (!strcmp(*step, "mode") && left >= 3) {
			set_mode(atoi(step[1]), atoi(step[2]), atoi(step[3]));
			step += 3;
		} else if (!strcmp(*step, "pan") && left >= 2) {
			var.xoffset = atoi(*++step);
			var.yoffset = atoi(*++step);
			ASK(FBIOPAN_DISPLAY, &var);
		} else if (!strcmp(*step, "palette") && left >= 1) {
			set_palette(atoi(*++step));
		} else if (!strcmp(*step, "noise") && left >= 1) {
			draw_noise(atoi(*++step));
		} else if (!strcmp(*step, "wait")) {
			pause();
		} else {
			errx(2, "no such step, or too few numbers: %s", *step);
		}
	}
	return 0;
}
