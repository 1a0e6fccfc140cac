/*
 * i2c draw WAY FILE [FILE]   draws 1024 bytes on an SSD1306 at 0x3C of bus 1; with two files, in turn and for ever
 * i2c flood BUS              makes ten writes that are longer than Linux takes
 * i2c readers BUS            prints what two read-only descriptors get from 0x50 and 0x3C, and after a swap
 * i2c hide BUS               chooses 0x50, hides its descriptors, and fails if it may then choose 0x3C
 * i2c wrong BUS              makes wrong calls, and fails unless each gets the error that Linux gives
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <unistd.h>

#define CHECK(holds) ((holds) ? (void)0 : (printf("line %d: %s: %s\n", __LINE__, #holds, strerror(errno)), exit(1)))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))
#define WAY(name) (strcmp(way, name) == 0)

static const char *way;
static int bus;

static int smbus(int read_write, int command, int protocol, union i2c_smbus_data *data)
{
	return ioctl(bus, I2C_SMBUS, &(struct i2c_smbus_ioctl_data){read_write, command, protocol, data});
}

static int transfer(struct i2c_msg *messages, int count)
{
	return ioctl(bus, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, count});
}

/* At most 32 bytes. */
static void send(int control, const unsigned char *bytes, int count)
{
	union i2c_smbus_data data = {.block = {control}};
	unsigned char *message = data.block;
	static int sent;

	memcpy(message + 1, bytes, count);
	if (WAY("rdwr")) {
		struct i2c_msg messages[] = {{0x3D, 0, 0, NULL}, {0x3D, 0, count + 1, message}};
		CHECK(transfer(messages, 2) == 2);
	} else if (WAY("smbus") || WAY("read-only") || (WAY("dup2") && sent++ % 3 == 0)) {
		data.block[0] = count;
		CHECK(smbus(I2C_SMBUS_WRITE, control, I2C_SMBUS_I2C_BLOCK_DATA, &data) == 0);
	} else if (WAY("writev")) {
		struct iovec buffers[] = {{"\x00\xE3", 2}, {message, count + 1}};
		CHECK(writev(bus, buffers, 2) == count + 3);
	} else {
		CHECK((WAY("pwrite") ? pwrite(bus, message, count + 1, 0) : write(bus, message, count + 1)) == count + 1);
	}
}

static void draw(const char *name)
{
	unsigned char picture[1024];
	FILE *file = fopen(name, "r");

	CHECK(file && fread(picture, sizeof picture, 1, file) == 1 && fclose(file) == 0);
	for (int at = 0; at < 1024; at += 32) {
		if (at % 128 == 0)
			send(0x00, (unsigned char[]){0xB0 + at / 128, 0x00, 0x10}, 3);
		send(0x40, picture + at, 32);
	}
}

static void flood(void)
{
	static unsigned char bytes[9000] = {0x40};

	for (int count = 0; count < 10; count++)
		CHECK(write(bus, bytes, sizeof bytes) == 8192);
}

static void make_wrong_calls(void)
{
	static unsigned char bytes[9000];
	union i2c_smbus_data data = {.block = {33}};
	struct i2c_msg messages[43] = {{0x3C, 0, 8193, bytes}};
	void *volatile nowhere = (void *)8;

	FAILS(ioctl(bus, I2C_SLAVE, 0x80), EINVAL);
	FAILS(ioctl(bus, 0x0710, 0), ENOTTY);
	FAILS(ioctl(bus, I2C_FUNCS, nowhere), EFAULT);
	FAILS(ioctl(bus, I2C_RDWR, nowhere), EFAULT);
	FAILS(ioctl(bus, I2C_SMBUS, nowhere), EFAULT);
	FAILS(transfer(NULL, 1), EINVAL);
	FAILS(transfer(nowhere, 1), EFAULT);
	FAILS(transfer(messages + 1, 0), EINVAL);
	FAILS(transfer(messages, 43), EINVAL);
	FAILS(transfer(messages, 1), EINVAL);
	FAILS(transfer(&(struct i2c_msg){0x3C, 0, 1, nowhere}, 1), EFAULT);
	FAILS(smbus(2, 0, I2C_SMBUS_BYTE_DATA, &data), EINVAL);
	FAILS(smbus(I2C_SMBUS_WRITE, 0, 9, &data), EINVAL);
	FAILS(smbus(I2C_SMBUS_WRITE, 0, I2C_SMBUS_BYTE_DATA, NULL), EINVAL);
	FAILS(smbus(I2C_SMBUS_WRITE, 0, I2C_SMBUS_BYTE_DATA, nowhere), EFAULT);
	FAILS(smbus(I2C_SMBUS_READ, 0, I2C_SMBUS_BYTE_DATA, nowhere), EFAULT);
	FAILS(smbus(I2C_SMBUS_WRITE, 0, I2C_SMBUS_BLOCK_DATA, &data), EINVAL);
	FAILS(write(bus, nowhere, 1), EFAULT);
	FAILS(lseek(bus, 0, SEEK_SET), ESPIPE);
}

/* Sensors' scripts often open the bus once for reading and once for writing. */
static void read_in_turn(const char *path)
{
	int readers[] = {open(path, O_RDONLY), open(path, O_RDONLY | O_CLOEXEC)};
	union i2c_smbus_data data;

	CHECK(ioctl(readers[0], I2C_TENBIT, 1) == 0 && ioctl(readers[0], I2C_SLAVE, 0x150) == 0);
	CHECK(ioctl(readers[0], I2C_TENBIT, 0) == 0 && ioctl(readers[1], I2C_TENBIT, 0) == 0);
	for (int turn = 0; turn < 2; turn++) {
		int sensor = readers[turn], oled = readers[!turn];

		CHECK(ioctl(oled, I2C_SLAVE, 0x3C) == 0 && ioctl(sensor, I2C_SLAVE, 0x50) == 0);
		CHECK(fcntl(readers[0], F_GETFD) == 0 && fcntl(readers[1], F_GETFD) == FD_CLOEXEC);
		bus = oled;
		CHECK(smbus(I2C_SMBUS_READ, 0, I2C_SMBUS_BYTE_DATA, &data) == 0);
		printf("OLED: %#04x\n", data.byte);
		bus = sensor;
		if (smbus(I2C_SMBUS_READ, 7, I2C_SMBUS_BYTE_DATA, &data) == 0)
			printf("sensor: %#04x, read: %s\n", data.byte, read(sensor, &data, 1) < 0 ? strerror(errno) : "done");
	}
}

int main(int count, char **words)
{
	unsigned char status;
	int is_drawing = strcmp(words[1], "draw") == 0;

	way = words[2];
	if (strcmp(words[1], "readers") == 0)
		return read_in_turn(words[2]), 0;
	if (strcmp(words[1], "hide") == 0) {
		bus = open(words[2], O_RDONLY);
		CHECK(ioctl(bus, I2C_SLAVE, 0x50) == 0 && prctl(PR_SET_DUMPABLE, 0) == 0);
		return FAILS(ioctl(bus, I2C_SLAVE, 0x3C), EBADF), 0;
	}
	bus = open(is_drawing ? "/dev/i2c-1" : words[2], WAY("read-only") ? O_RDONLY : O_RDWR);
	/* A copy shares the address that is set later. */
	CHECK(bus >= 0 && ioctl(WAY("read-only") ? dup(bus) : bus, I2C_SLAVE, 0x3C) == 0);
	if (!is_drawing)
		return strcmp(words[1], "flood") == 0 ? flood() : make_wrong_calls(), 0;
	if (WAY("dup") || WAY("dup2")) {
		int copy = WAY("dup") ? fcntl(dup(bus), F_DUPFD_CLOEXEC, 3) : dup2(bus, 5);
		CHECK(close(bus) == 0);
		bus = copy;
	}
	if (!WAY("dup2") && !WAY("read-only"))
		CHECK(write(bus, "", 0) == 0 && read(bus, &status, 1) == 1 && status == 0x06);
	send(0x00, (unsigned char[]){0xAE, 0x8D, 0x14, 0xA1, 0xC8, 0x81, 0x21, 0xAF}, 8);
	draw(words[3]);
	for (int turn = 1; count > 4; turn++)
		draw(words[3 + turn % 2]);
}
