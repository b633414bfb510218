/* The reference for every per-pixel loop: written to be read. */
#include <stdlib.h>
#include <string.h>

#include "arith.h"
#include "rows.h"

static int32_t plim(const uint8_t *in, ae_plim_rule rule, uint8_t *impression, uint8_t *active,
                    int x, int end) {
    int32_t count = 0;
    for (; x < end; x++) {
        impression[x] += ae_clamp(in[x] - impression[x], -rule.step, rule.step);
        int gap = in[x] - impression[x];
        active[x] = (rule.two_sided ? abs(gap) : gap) > rule.alpha;
        count += active[x];
    }
    return count;
}

static int32_t credit(const uint8_t *active, uint8_t *credit, uint8_t decay, int x, int end) {
    int32_t count = 0;
    for (; x < end; x++) {
        if (active[x])
            credit[x] = credit[x] ? 255 : AE_TEMPLATE_DELTA;
        else
            credit[x] = ae_max(credit[x] - decay, 0);
        count += credit[x] > AE_TEMPLATE_DELTA;
    }
    return count;
}

static void blur_down(const uint8_t *const in[5], int16_t *const columns[3], int x, int end) {
    for (; x < end; x++) {
        int far = in[0][x] + in[4][x], near = in[1][x] + in[3][x], centre = in[2][x];
        columns[0][x] = 2 * far + 4 * near + 5 * centre;
        columns[1][x] = 4 * far + 9 * near + 12 * centre;
        columns[2][x] = 5 * far + 12 * near + 15 * centre;
    }
}

static void blur_across(int16_t *const columns[3], int16_t *out, int x, int end) {
    const int16_t *far = columns[0], *near = columns[1], *centre = columns[2];
    for (; x < end; x++)
        out[x] = (far[x - 2] + near[x - 1] + centre[x] + near[x + 1] + far[x + 2] + 79) / 159;
}

static void gradient(int16_t *const blurred[3], int16_t *magnitude, int16_t *direction, int x,
                     int end) {
    for (; x < end; x++) {
        const int16_t *up = blurred[0] + x, *mid = blurred[1] + x, *down = blurred[2] + x;
        int dx = up[1] - up[-1] + 2 * (mid[1] - mid[-1]) + down[1] - down[-1];
        int dy = down[-1] - up[-1] + 2 * (down[0] - up[0]) + down[1] - up[1];
        int large = ae_max(abs(dx), abs(dy)), small = ae_min(abs(dx), abs(dy));
        /* Two chords of the circle stand in for the square root, and 12/29 for tan 22.5°. */
        magnitude[x] = ae_max(32 * large + 5 * small, 27 * large + 18 * small);
        if (29 * small < 12 * large)
            direction[x] = abs(dx) > abs(dy) ? AE_ACROSS : AE_DOWN;
        else
            direction[x] = (dx ^ dy) < 0 ? AE_RISING : AE_FALLING;
    }
}

static ae_pair suppress(int16_t *const magnitude[3], const int16_t *direction, int16_t *thin,
                        int x, int end) {
    static const int step_x[] = {1, 0, 1, -1}, step_y[] = {0, 1, 1, 1};
    ae_pair sums = {0, 0};
    for (; x < end; x++) {
        int sx = step_x[direction[x]], sy = step_y[direction[x]], here = magnitude[1][x];
        int is_ridge = here > magnitude[1 - sy][x - sx] && here >= magnitude[1 + sy][x + sx];
        thin[x] = is_ridge ? (here + 8) >> 4 : 0;
        sums.first += thin[x];
        sums.second += thin[x] * thin[x];
    }
    return sums;
}

static ae_pair link(const int16_t *thin, ptrdiff_t stride, int16_t low, int16_t high,
                    uint8_t *map, int x, int end) {
    ae_pair sums = {0, 0};
    for (; x < end; x++) {
        int strongest = 0;
        for (int dy = -1; dy <= 1; dy++)
            for (int dx = -1; dx <= 1; dx++)
                strongest = ae_max(strongest, thin[dy * stride + x + dx]);
        map[x] = thin[x] >= low && strongest > high;
        sums.first += map[x];
        sums.second += map[x] * x;
    }
    return sums;
}

static void bin(const uint8_t *in, ptrdiff_t stride, int bin, uint16_t *sums, int x, int end) {
    for (; x < end; x++)
        for (int dy = 0; dy < bin; dy++)
            for (int dx = 0; dx < bin; dx++) sums[x] += in[dy * stride + x * bin + dx];
}

static void fold(const uint16_t *in, ptrdiff_t stride, uint16_t *out, int x, int end) {
    for (; x < end; x++)
        out[x] = in[2 * x] + in[2 * x + 1] + in[stride + 2 * x] + in[stride + 2 * x + 1];
}

static void scale(uint16_t *sums, int shift, uint16_t factor, int x, int end) {
    for (; x < end; x++) sums[x] = (uint32_t)(uint16_t)(sums[x] << shift) * factor >> 16;
}

static void smooth(const uint16_t *in, ptrdiff_t stride, int16_t *out, int x, int end) {
    for (; x < end; x++) {
        int sum = 8;
        for (int dy = -1; dy <= 1; dy++) {
            const uint16_t *at = in + dy * stride + x;
            sum += (at[-1] + 2 * at[0] + at[1]) * (dy ? 1 : 2);
        }
        out[x] = sum >> 4;
    }
}

static void blend(const int16_t *picture, int16_t *reference, int shift, int x, int end) {
    for (; x < end; x++) reference[x] += (picture[x] * 8 - reference[x]) >> shift;
}

/* Twice the slope of the reference, Q4. The five-point form keeps fine and coarse texture on
 * one scale, so that a shaking camera reads the same in every tile. */
static int slope(const int16_t *at, ptrdiff_t step) {
    int near = (at[step] - at[-step]) >> 3, far = (at[2 * step] - at[-2 * step]) >> 3;
    int bend = 2 * near - far;
    return near + ((bend + (bend >> 1)) >> 3);
}

static void moments(ae_tile_row row, ae_moments *out, int x, int end) {
    for (; x < end; x++, out++) {
        memset(out, 0, sizeof *out);
        for (int dy = 0; dy < AE_TILE; dy++)
            for (int dx = 0; dx < AE_TILE; dx++) {
                ptrdiff_t at = dy * row.stride + x * AE_TILE + dx;
                int term[AE_TERMS] = {1,
                                      2 * dx - 7,
                                      2 * dy - 7,
                                      row.reference[at] >> 3,
                                      slope(row.reference + at, 1),
                                      slope(row.reference + at, row.stride),
                                      row.after[at] - row.before[at]};
                for (int j = AE_LIGHT; j < AE_TERMS; j++)
                    for (int i = 0; i <= j; i++) out->of[i][j] += term[i] * term[j];
            }
    }
}

static ae_pair match(const uint16_t *sums, ptrdiff_t stride, const int16_t *filters, int side) {
    ae_pair out = {0, 0};
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++) {
            out.first += sums[y * stride + x] * filters[y * side + x];
            out.second += sums[y * stride + x] * filters[(side + y) * side + x];
        }
    return out;
}

const ae_rows ae_plain_rows = {"plain", plim, credit, blur_down, blur_across, gradient, suppress,
                               link,    bin,  fold,   scale,     smooth,      blend,    moments,
                               match};
