/*
 * Checks /dev/fb0 and the console against the kernel's headers and rules.
 * Run it inside "fbglass run" with the default format. It prints each check
 * that fails, and exits 0 if none does.
 */
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <errno.h>
#include <fcntl.h>
#include <linux/fb.h>
#include <linux/kd.h>
#include <linux/vt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

static int failures;

static void check(int holds, int line, const char *claim)
{
	if (!holds) {
		printf("line %d: %s (last error: %s)\n", line, claim, strerror(errno));
		failures++;
	}
}

#define CHECK(claim) check(claim, __LINE__, #claim)
#define WORKS(call) CHECK((call) == 0)
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))

static int fb;
static struct fb_var_screeninfo first;
static struct fb_fix_screeninfo fix;

static struct fb_var_screeninfo current(void)
{
	struct fb_var_screeninfo var = { 0 };
	WORKS(ioctl(fb, FBIOGET_VSCREENINFO, &var));
	return var;
}

static void restore(void)
{
	struct fb_var_screeninfo var = first;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
}

static long attribute(const char *name, const char *format)
{
	char path[64];
	long value = -1;
	snprintf(path, sizeof path, "/sys/class/graphics/fb0/%s", name);
	FILE *file = fopen(path, "r");
	CHECK(file && fscanf(file, format, &value) == 1 && fclose(file) == 0);
	return value;
}

static void describes_itself(void)
{
	struct {
		struct fb_fix_screeninfo fix;
		unsigned char after;
	} guarded;
	memset(&guarded, 0x55, sizeof guarded);
	WORKS(ioctl(fb, FBIOGET_FSCREENINFO, &guarded.fix));
	CHECK(guarded.after == 0x55);
	fix = guarded.fix;
	first = current();

	CHECK(strcmp(fix.id, "fbglass") == 0);
	CHECK(fix.type == FB_TYPE_PACKED_PIXELS && fix.visual == FB_VISUAL_TRUECOLOR);
	CHECK(fix.ypanstep == 1 && fix.accel == FB_ACCEL_NONE && fix.reserved[1] == 0);
	CHECK(fix.line_length == first.xres * 4);
	CHECK(fix.smem_len >= 2 * fix.line_length * first.yres);
	CHECK(first.bits_per_pixel == 32 && first.red.offset == 16 && first.blue.length == 8);
	CHECK(first.xres_virtual == first.xres && first.yres_virtual == first.yres);
	CHECK(attribute("stride", "%ld") == (long)fix.line_length);
	CHECK(attribute("virtual_size", "%ld") == (long)first.xres);
}

static void is_found_by_its_path(void)
{
	struct stat by_path, by_descriptor;
	struct statx extended;
	char target[256];
	WORKS(stat("/dev/fb0", &by_path));
	WORKS(fstat(fb, &by_descriptor));
	CHECK(by_path.st_dev == by_descriptor.st_dev && by_path.st_ino == by_descriptor.st_ino);
	CHECK(by_path.st_mode == by_descriptor.st_mode && by_path.st_size == by_descriptor.st_size);
	WORKS(statx(AT_FDCWD, "/dev/fb0", 0, STATX_BASIC_STATS, &extended));
	CHECK(extended.stx_ino == by_path.st_ino && extended.stx_size == fix.smem_len);
	CHECK(extended.stx_dev_minor == minor(by_path.st_dev));
	WORKS(access("/dev/fb0", R_OK | W_OK));
	CHECK(readlink("/sys/class/graphics/fb0", target, sizeof target) > 0);
	FAILS(access("/sys/class/graphics/fb0/nothing", F_OK), ENOENT);
	FAILS(open("/dev/fb0", O_WRONLY | O_CREAT | O_EXCL | O_TRUNC, 0600), EEXIST);
}

static void reads_writes_and_maps_the_same_memory(void)
{
	char *map = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	char bytes[8];
	CHECK(map != MAP_FAILED);
	memcpy(map + 100, "mapped", 6);
	CHECK(pread(fb, bytes, 6, 100) == 6 && memcmp(bytes, "mapped", 6) == 0);

	/* A device is neither truncated nor appended to. */
	int opened[] = {
		open("/dev/fb0", O_WRONLY | O_TRUNC),
		open("/dev/fb0", O_WRONLY | O_APPEND | O_CLOEXEC),
		creat("/dev/fb0", 0600),
	};
	for (int i = 0; i < 3; i++) {
		CHECK(write(opened[i], "abc" + i, 1) == 1 && map[0] == "abc"[i] && map[100] == 'm');
		CHECK(fcntl(opened[i], F_GETFD) == (i == 1 ? FD_CLOEXEC : 0));
		FAILS(read(opened[i], bytes, 1), EBADF);
	}
	WORKS(ftruncate(fb, 0));
	FAILS(truncate("/dev/fb0", 0), EINVAL);
	CHECK(map[100] == 'm');

	/* What fits is written, and then nothing. In the fallback a newer kernel refuses even that part. */
	CHECK(lseek(fb, fix.smem_len - 3, SEEK_SET) == fix.smem_len - 3);
	ssize_t written = write(fb, "abcdef", 6);
	if (written == -1 && errno == EPERM)
		written = write(fb, "abc", 3);
	CHECK(written == 3 && map[fix.smem_len - 1] == 'c');
	CHECK(write(fb, "def", 3) == -1);
	CHECK(read(fb, bytes, 1) == 0);
	memset(map, 0, fix.smem_len);
}

static void rounds_a_mode_and_says_so(void)
{
	struct fb_var_screeninfo var = first;
	var.xres = var.xres_virtual = 4000;
	var.yres = var.yres_virtual = 3000;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK(memcmp(&var, &first, sizeof var) == 0);

	/* Only a test is refused, and only if the size does not fit. */
	var.activate = FB_ACTIVATE_TEST;
	var.xres++;
	FAILS(ioctl(fb, FBIOPUT_VSCREENINFO, &var), EINVAL);
	var.xres -= 2;
	var.bits_per_pixel = 16;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK(var.bits_per_pixel == 16 && var.green.length == 6 && current().bits_per_pixel == 32);

	struct fb_fix_screeninfo changed;
	var.activate = FB_ACTIVATE_NOW;
	var.pixclock = 39721;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	WORKS(ioctl(fb, FBIOGET_FSCREENINFO, &changed));
	CHECK(current().bits_per_pixel == 16 && current().pixclock == 39721);
	CHECK(changed.line_length == first.xres * 2 && changed.smem_len == fix.smem_len);
	CHECK(attribute("bits_per_pixel", "%ld") == 16);
	restore();

	/* The depth is granted even where the size is not. */
	var.xres = 320;
	var.yres = 240;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK(var.xres == first.xres && current().bits_per_pixel == 16);
	restore();
}

static void pans_within_its_screens(void)
{
	struct fb_var_screeninfo var = first;
	var.yoffset = 1;
	FAILS(ioctl(fb, FBIOPAN_DISPLAY, &var), EINVAL);

	var = first;
	var.yres_virtual *= 2;
	WORKS(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK(var.yres_virtual == 2 * first.yres);
	CHECK(attribute("virtual_size", "%*d,%ld") == 2 * (long)first.yres);
	var.yoffset = first.yres;
	WORKS(ioctl(fb, FBIOPAN_DISPLAY, &var));
	var.vmode = FB_VMODE_YWRAP;
	FAILS(ioctl(fb, FBIOPAN_DISPLAY, &var), EINVAL);
	var.vmode = 0;
	var.yoffset = -1;
	FAILS(ioctl(fb, FBIOPAN_DISPLAY, &var), EINVAL);
	var.yoffset = 0;
	var.xoffset = 1;
	FAILS(ioctl(fb, FBIOPAN_DISPLAY, &var), EINVAL);
	CHECK(current().yoffset == first.yres);
	restore();
}

static void keeps_a_colour_map(void)
{
	__u16 red[2] = { 0x1234, 1 }, green[2] = { 0x5678, 2 }, blue[2] = { 0x9abc, 3 };
	struct fb_cmap map = { .start = 255, .len = 2, .red = red, .green = green, .blue = blue };
	WORKS(ioctl(fb, FBIOPUTCMAP, &map));
	red[0] = green[0] = blue[0] = 0;
	WORKS(ioctl(fb, FBIOGETCMAP, &map));
	CHECK(red[0] == 0x1234 && green[0] == 0x5678 && blue[0] == 0x9abc && blue[1] == 3);
	map.blue = NULL;
	FAILS(ioctl(fb, FBIOGETCMAP, &map), EFAULT);
	FAILS(ioctl(fb, FBIOPUTCMAP, &map), EFAULT);
	map.start = 256;
	FAILS(ioctl(fb, FBIOGETCMAP, &map), EINVAL);
	map.len = 1u << 30;
	FAILS(ioctl(fb, FBIOPUTCMAP, &map), E2BIG);
}

static void answers_the_lesser_requests(void)
{
	struct fb_con2fbmap map = { .console = 1, .framebuffer = 9 };
	FAILS(ioctl(fb, FBIOPUT_CON2FBMAP, &map), EINVAL);
	WORKS(ioctl(fb, FBIOGET_CON2FBMAP, &map));
	CHECK(map.framebuffer == 0);
	map.console = 0;
	FAILS(ioctl(fb, FBIOGET_CON2FBMAP, &map), EINVAL);

	WORKS(ioctl(fb, FBIOBLANK, FB_BLANK_POWERDOWN));
	WORKS(ioctl(fb, FBIOBLANK, FB_BLANK_UNBLANK));
	FAILS(ioctl(fb, FBIOBLANK, FB_BLANK_POWERDOWN + 1), EINVAL);

	/* Four retraces have three whole frames between them, however busy the machine is. */
	struct timespec start, end;
	__u32 screen = 0;
	clock_gettime(CLOCK_MONOTONIC, &start);
	for (int i = 0; i < 4; i++)
		WORKS(ioctl(fb, FBIO_WAITFORVSYNC, &screen));
	clock_gettime(CLOCK_MONOTONIC, &end);
	CHECK((end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) / 1e9 >= 3 / 60.0);
}

static void refuses_as_the_kernel_does(void)
{
	const int with_pointers[] = {
		FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO, FBIOGET_FSCREENINFO, FBIOGETCMAP,
		FBIOPUTCMAP, FBIOPAN_DISPLAY, FBIOGET_CON2FBMAP,
	};
	long page = sysconf(_SC_PAGESIZE);
	char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	WORKS(mprotect(pages + page, page, PROT_NONE));
	for (size_t i = 0; i < sizeof with_pointers / sizeof *with_pointers; i++) {
		FAILS(ioctl(fb, with_pointers[i], NULL), EFAULT);
		FAILS(ioctl(fb, with_pointers[i], pages + page - 4), EFAULT);
	}
	FAILS(open(pages + page, O_WRONLY | O_TRUNC), EFAULT);

	/* A path may end on the last byte that can be read. */
	CHECK(open(strcpy(pages + page - 9, "/dev/fb0"), O_WRONLY | O_TRUNC) >= 0);
	WORKS(mprotect(pages, page, PROT_READ));
	FAILS(ioctl(fb, FBIOGET_VSCREENINFO, pages), EFAULT);

	struct fb_cursor cursor = { 0 };
	struct fb_var_screeninfo var;
	FAILS(ioctl(fb, FBIO_CURSOR, &cursor), EINVAL);
	FAILS(ioctl(fb, FBIOGET_VBLANK, &var), ENOTTY);
	FAILS(ioctl(fb, 0x46ff, &var), ENOTTY);
	FAILS(ioctl(fb, KDGETMODE, &var), ENOTTY);
	FAILS(ioctl(open("/dev/null", O_RDWR), FBIOGET_VSCREENINFO, &var), ENOTTY);
	FAILS(ioctl(999, FBIOGET_VSCREENINFO, &var), EBADF);
}

static void has_a_console(void)
{
	int console = open("/dev/tty0", O_RDWR), number = 0, mode = -1;
	char name[32], type = 0;
	WORKS(ioctl(console, VT_OPENQRY, &number));
	snprintf(name, sizeof name, "/dev/tty%d", number);
	console = open(name, O_RDWR);
	CHECK(number > 0 && ttyname(console) && strcmp(ttyname(console), name) == 0);

	struct vt_stat state;
	WORKS(ioctl(console, VT_GETSTATE, &state));
	CHECK(state.v_active == number);
	WORKS(ioctl(console, VT_ACTIVATE, 12));
	WORKS(ioctl(console, VT_WAITACTIVE, 12));
	CHECK(ioctl(console, VT_GETSTATE, &state) == 0 && state.v_active == 12);
	FAILS(ioctl(console, VT_ACTIVATE, 0), ENXIO);
	FAILS(ioctl(console, VT_GETSTATE, NULL), EFAULT);

	struct vt_mode switching = { .mode = VT_PROCESS, .relsig = 10, .frsig = 1 };
	FAILS(ioctl(console, VT_RELDISP, VT_ACKACQ), EINVAL);
	WORKS(ioctl(console, VT_SETMODE, &switching));
	WORKS(ioctl(console, VT_RELDISP, VT_ACKACQ));
	WORKS(ioctl(console, VT_GETMODE, &switching));
	CHECK(switching.mode == VT_PROCESS && switching.relsig == 10 && switching.frsig == 0);

	WORKS(ioctl(console, KDSETMODE, KD_GRAPHICS));
	CHECK(ioctl(console, KDGETMODE, &mode) == 0 && mode == KD_GRAPHICS);
	FAILS(ioctl(console, KDSETMODE, 9), EINVAL);
	CHECK(ioctl(console, KDGKBTYPE, &type) == 0 && type == KB_101);
	WORKS(ioctl(console, KDSKBMODE, K_OFF));
	CHECK(ioctl(console, KDGKBMODE, &mode) == 0 && mode == K_OFF);
	FAILS(ioctl(console, KDSKBMODE, 9), EINVAL);
	WORKS(ioctl(console, KDSKBMODE, K_UNICODE));
	WORKS(ioctl(console, KDSKBENT, &(struct kbentry){ .kb_index = 30 }));
	FAILS(ioctl(console, KDSKBENT, NULL), EFAULT);
	FAILS(ioctl(console, 0x56ff, 0), ENOTTY);
	FAILS(ioctl(console, TIOCCONS), EPERM);
}

int main(void)
{
	fb = open("/dev/fb0", O_RDWR);
	if (fb < 0) {
		perror("/dev/fb0");
		return 1;
	}
	describes_itself();
	is_found_by_its_path();
	reads_writes_and_maps_the_same_memory();
	rounds_a_mode_and_says_so();
	pans_within_its_screens();
	keeps_a_colour_map();
	answers_the_lesser_requests();
	refuses_as_the_kernel_does();
	has_a_console();
	return failures != 0;
}
