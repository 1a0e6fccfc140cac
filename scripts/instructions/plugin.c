/*
 * A plugin for qemu-user 7 and 8 that counts the instructions of a program with one thread.
 *
 * Before each system call it prints "block ADDRESS INSTRUCTIONS" on standard error for every block
 * of code that has run since the last one. What the program itself writes there thus divides the
 * counts into stretches.
 */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The part of QEMU's plugin interface that is needed. Distributions leave its header out. */
typedef uint64_t plugin_id;
struct translation;
enum inline_operation { INLINE_ADD };
typedef void translation_callback(plugin_id, struct translation *);
typedef uint64_t argument;
typedef void syscall_callback(plugin_id, unsigned cpu, int64_t number, argument, argument, argument, argument,
                              argument, argument, argument, argument);
uint64_t qemu_plugin_tb_vaddr(const struct translation *);
size_t qemu_plugin_tb_n_insns(const struct translation *);
void qemu_plugin_register_vcpu_tb_exec_inline(struct translation *, enum inline_operation, void *, uint64_t);
void qemu_plugin_register_vcpu_tb_trans_cb(plugin_id, translation_callback *);
void qemu_plugin_register_vcpu_syscall_cb(plugin_id, syscall_callback *);

int qemu_plugin_version = 1;

struct block {
    uint64_t address;
    uint64_t instructions;
    struct block *next;
};

static struct block *blocks;

static void add_block(plugin_id id, struct translation *code) {
    struct block *block = malloc(sizeof *block);
    if (!block)
        abort();
    *block = (struct block){.address = qemu_plugin_tb_vaddr(code), .next = blocks};
    blocks = block;
    size_t length = qemu_plugin_tb_n_insns(code);
    qemu_plugin_register_vcpu_tb_exec_inline(code, INLINE_ADD, &block->instructions, length);
}

static void report_blocks(plugin_id id, unsigned cpu, int64_t number, argument a1, argument a2, argument a3,
                          argument a4, argument a5, argument a6, argument a7, argument a8) {
    for (struct block *block = blocks; block; block = block->next) {
        if (block->instructions)
            fprintf(stderr, "block %" PRIu64 " %" PRIu64 "\n", block->address, block->instructions);
        block->instructions = 0;
    }
}

int qemu_plugin_install(plugin_id id, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, add_block);
    qemu_plugin_register_vcpu_syscall_cb(id, report_blocks);
    return 0;
}
