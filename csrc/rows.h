/* The per-pixel loops. Each works on columns x to end - 1, and exists as plain C and as vector
 * code with the same bits out. A vector loop leaves its remainder to the plain one. */
#ifndef AE_ROWS_H
#define AE_ROWS_H

#include "kernels.h"

enum { AE_ACROSS, AE_DOWN, AE_FALLING, AE_RISING }; /* gradient directions */

typedef struct {
    int64_t first, second;
} ae_pair;

/* What a tile's change is fitted with, and last the change itself. */
enum { AE_ONE, AE_RAMP_X, AE_RAMP_Y, AE_LIGHT, AE_GRAD_X, AE_GRAD_Y, AE_CHANGE, AE_TERMS };

/* Sums of term i times term j over a tile, for j >= i and j >= AE_LIGHT. The largest term, a
 * gradient, is within ±6375, so a sum is under 2^31.3 and a product of two under 2^63. */
typedef struct {
    int64_t of[AE_TERMS][AE_TERMS];
} ae_moments;

typedef struct {
    const int16_t *before, *after, *reference; /* each at the first tile's top left */
    ptrdiff_t stride;
} ae_tile_row;

struct ae_rows {
    const char *name;
    int32_t (*plim)(const uint8_t *in, ae_plim_rule rule, uint8_t *impression, uint8_t *active,
                    int x, int end);
    int32_t (*credit)(const uint8_t *active, uint8_t *credit, uint8_t decay, int x, int end);
    /* Eq. 2 has three distinct columns. Their sums are at most 49 * 255. */
    void (*blur_down)(const uint8_t *const in[5], int16_t *const columns[3], int x, int end);
    /* At most 159 * 255 before the rounded division, and 255 after. */
    void (*blur_across)(int16_t *const columns[3], int16_t *out, int x, int end);
    /* Sobel of a blurred row is within ±564. Magnitude is Q5, at most 25380, within 1.5%. */
    void (*gradient)(int16_t *const blurred[3], int16_t *magnitude, int16_t *direction, int x,
                     int end);
    /* Thin edges are Q1, at most 1586. Returns their sum and their sum of squares. */
    ae_pair (*suppress)(int16_t *const magnitude[3], const int16_t *direction, int16_t *thin,
                        int x, int end);
    /* Algorithm 1, with low >= 1. Returns the count of edges and the sum of their columns. */
    ae_pair (*link)(const int16_t *thin, ptrdiff_t stride, int16_t low, int16_t high,
                    uint8_t *map, int x, int end);
    void (*bin)(const uint8_t *in, ptrdiff_t stride, int bin, uint16_t *sums, int x, int end);
    void (*fold)(const uint16_t *in, ptrdiff_t stride, uint16_t *out, int x, int end);
    void (*scale)(uint16_t *sums, int shift, uint16_t factor, int x, int end);
    void (*smooth)(const uint16_t *in, ptrdiff_t stride, int16_t *out, int x, int end);
    void (*blend)(const int16_t *picture, int16_t *reference, int shift, int x, int end);
    /* Here x and end count tiles, and out[0] is tile x. */
    void (*moments)(ae_tile_row row, ae_moments *out, int x, int end);
    /* One whole tile's products with its two filters. */
    ae_pair (*match)(const uint16_t *sums, ptrdiff_t stride, const int16_t *filters, int side);
};

extern const ae_rows ae_plain_rows;

#if defined(__aarch64__) || defined(__x86_64__)
#define AE_HAS_VECTOR_ROWS
extern const ae_rows ae_vector_rows;
#endif

/* (sum + 79) * AE_BY_159 >> 23 is sum / 159, rounded, for every sum that Eq. 2 can give. */
#define AE_BY_159 52759

#endif
