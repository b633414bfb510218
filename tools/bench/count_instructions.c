/* A QEMU plugin. It prints the count of guest instructions so far whenever the guest calls umask.
 * Debian ships no header for plugins, so the few calls used are declared here. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define AARCH64_UMASK 166
#define MAX_THREADS 64

struct block;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned, void *), int, void *);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, void (*)(uint64_t, unsigned, int64_t));
size_t qemu_plugin_tb_n_insns(const struct block *);

int qemu_plugin_version = PLUGIN_VERSION;
static uint64_t counts[MAX_THREADS][8]; /* a cache line for each thread, so that none waits */

static void executed(unsigned cpu, void *size) { counts[cpu % MAX_THREADS][0] += (size_t)size; }

static void translated(uint64_t id, struct block *block) {
    (void)id;
    qemu_plugin_register_vcpu_tb_exec_cb(block, executed, 0, (void *)qemu_plugin_tb_n_insns(block));
}

static void called(uint64_t id, unsigned cpu, int64_t number) {
    (void)id, (void)cpu;
    if (number != AARCH64_UMASK) return;
    unsigned long long count = 0;
    for (int thread = 0; thread < MAX_THREADS; thread++) count += counts[thread][0];
    printf("%llu\n", count), fflush(stdout);
}

int qemu_plugin_install(uint64_t id) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_vcpu_syscall_cb(id, called);
    return 0;
}
