#include "arith.h"
#include "rows.h"

#define AREA (AE_TILE * AE_TILE)
#define RAMP_ENERGY 1344 /* (2x - 7)² over a tile */
#define MAX_SHIFT (8 << 16)
#define BATCH 8 /* tiles summed at a time, on the stack */

/* Added to a term's energy, so that a blank tile reads as still: 1/8 grey level a pixel. */
#define DAMPING (AREA * 4)

/* One step of Gaussian elimination: takes term k out of all later ones. */
static inline void solve_out(ae_moments *m, int k, int64_t energy) {
    for (int i = ae_max(k + 1, AE_LIGHT); i < AE_TERMS; i++)
        for (int j = i; j < AE_TERMS; j++) m->of[i][j] -= m->of[k][i] * m->of[k][j] / energy;
}

static inline int64_t damped(const ae_moments *m, int k) {
    return (m->of[k][k] > 0 ? m->of[k][k] : 0) + DAMPING;
}

static void solve(ae_moments *m, int32_t *out, ptrdiff_t plane) {
    solve_out(m, AE_ONE, AREA); /* these three are orthogonal to each other already */
    solve_out(m, AE_RAMP_X, RAMP_ENERGY);
    solve_out(m, AE_RAMP_Y, RAMP_ENERGY);
    solve_out(m, AE_LIGHT, damped(m, AE_LIGHT));

    /* Gradients are doubled: hence a quarter here, and 2^17 for Q16 below. */
    int64_t xx = damped(m, AE_GRAD_X), xy = m->of[AE_GRAD_X][AE_GRAD_Y];
    out[AE_TEXTURE_XX * plane] = xx / 4;
    out[AE_TEXTURE_XY * plane] = xy / 4;
    out[AE_TEXTURE_YY * plane] = damped(m, AE_GRAD_Y) / 4;

    solve_out(m, AE_GRAD_X, xx);
    int64_t yy = damped(m, AE_GRAD_Y);
    solve_out(m, AE_GRAD_Y, yy);
    int64_t dy = ae_clamp(m->of[AE_GRAD_Y][AE_CHANGE] * -(1 << 17) / yy, -MAX_SHIFT, MAX_SHIFT);
    int64_t dx = (m->of[AE_GRAD_X][AE_CHANGE] * -(1 << 17) - xy * dy) / xx;

    out[AE_SHIFT_X * plane] = ae_clamp(dx, -MAX_SHIFT, MAX_SHIFT);
    out[AE_SHIFT_Y * plane] = dy;
    out[AE_RESIDUAL * plane] = ae_clamp(m->of[AE_CHANGE][AE_CHANGE], 0, INT32_MAX);
    out[AE_LEVEL * plane] = m->of[AE_ONE][AE_LIGHT];
    out[AE_LEVEL_STEP * plane] = m->of[AE_ONE][AE_CHANGE];
}

void ae_tile_shift(const ae_rows *path, const int16_t *before, const int16_t *after,
                   const int16_t *reference, int width, int height, int32_t *out) {
    int columns = (width - 2 * AE_TILE_MARGIN) / AE_TILE;
    int rows = (height - 2 * AE_TILE_MARGIN) / AE_TILE;
    int left = (width - columns * AE_TILE) / 2, top = (height - rows * AE_TILE) / 2;
    for (int y = 0; y < rows; y++) {
        ptrdiff_t at = (top + y * AE_TILE) * width + left;
        ae_tile_row row = {before + at, after + at, reference + at, width};
        for (int x = 0; x < columns; x += BATCH) {
            ae_moments batch[BATCH];
            int end = ae_min(x + BATCH, columns);
            path->moments(row, batch, x, end);
            for (int tile = x; tile < end; tile++)
                solve(&batch[tile - x], out + y * columns + tile, rows * columns);
        }
    }
}

void ae_tile_match(const ae_rows *path, const uint16_t *sums, ptrdiff_t stride,
                   const int16_t *filters, int side, int columns, int rows, int32_t *out) {
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++, out++, filters += 2 * side * side) {
            ae_pair products = path->match(sums + (y * stride + x) * side, stride, filters, side);
            out[0] = products.first;
            out[rows * columns] = products.second;
        }
}
