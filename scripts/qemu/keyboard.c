/*
 * keyboard NAME PIPE
 *
 * Makes an input device, which sends each "CODE VALUE" that is written to the named pipe.
 */
#include <fcntl.h>
#include <linux/uinput.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int main(int count, char **words)
{
	int device = open("/dev/uinput", O_WRONLY);
	FILE *orders = count == 3 ? fopen(words[2], "r+") : NULL;
	struct uinput_setup setup = {.id.bustype = BUS_HOST};
	struct input_event events[2] = {{.type = EV_KEY}, {.type = EV_SYN}};

	if (!orders)
		return 2;
	strncpy(setup.name, words[1], sizeof setup.name - 1);
	ioctl(device, UI_SET_EVBIT, EV_KEY);
	for (int code = KEY_ESC; code < KEY_MUTE; code++)
		ioctl(device, UI_SET_KEYBIT, code);
	if (ioctl(device, UI_DEV_SETUP, &setup) || ioctl(device, UI_DEV_CREATE))
		return perror("/dev/uinput"), 1;
	while (fscanf(orders, "%hu %d", &events[0].code, &events[0].value) == 2)
		if (write(device, events, sizeof events) < 0)
			return perror("/dev/uinput"), 1;
}
