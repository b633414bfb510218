#ifndef AE_ARITH_H
#define AE_ARITH_H

#include <stdint.h>

static inline int ae_min(int a, int b) { return a < b ? a : b; }
static inline int ae_max(int a, int b) { return a > b ? a : b; }

static inline int64_t ae_clamp(int64_t value, int64_t low, int64_t high) {
    return value < low ? low : value > high ? high : value;
}

/* The square root, rounded down, of a value under 2^62. */
static inline int64_t ae_sqrt(int64_t value) {
    int64_t root = 0;
    for (int64_t bit = INT64_C(1) << 30; bit; bit >>= 1)
        if ((root + bit) * (root + bit) <= value) root += bit;
    return root;
}

#endif
