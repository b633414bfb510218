#include "rows.h"

const ae_rows *ae_plain_path(void) { return &ae_plain_rows; }

const ae_rows *ae_best_path(void) {
#if defined(__aarch64__)
    return &ae_vector_rows; /* NEON is part of the architecture */
#elif defined(__x86_64__)
    return __builtin_cpu_supports("avx2") ? &ae_vector_rows : &ae_plain_rows;
#else
    return &ae_plain_rows;
#endif
}

const char *ae_path_name(const ae_rows *path) { return path->name; }
