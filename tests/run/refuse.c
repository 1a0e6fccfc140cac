/*
 * refuse CALL PROGRAM [ARGUMENT...]
 * Runs PROGRAM as on a machine that forbids or lacks one system call.
 */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static const struct {
	const char *name;
	unsigned number, error;
} calls[] = {
	{ "unshare", SYS_unshare, EPERM },
	{ "mount", SYS_mount, EACCES },
	{ "seccomp", SYS_seccomp, EINVAL },
	{ "process_vm_readv", SYS_process_vm_readv, EPERM },
};

int main(int argc, char **argv)
{
	for (size_t i = 0; argc > 2 && i < sizeof calls / sizeof *calls; i++) {
		struct sock_filter code[] = {
			BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
			BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i].number, 0, 1),
			BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | calls[i].error),
			BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		};
		struct sock_fprog filter = { sizeof code / sizeof *code, code };
		if (strcmp(argv[1], calls[i].name) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
		    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0)
			execvp(argv[2], argv + 2);
	}
	perror("refuse");
	return 99;
}
