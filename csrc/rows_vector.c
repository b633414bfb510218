/* The loops of rows_plain.c, a vector at a time. One text serves NEON and AVX2. */
#include "rows.h"

#ifdef AE_HAS_VECTOR_ROWS
#ifdef __aarch64__
#include "simd_neon.h"
#else
#include "simd_avx2.h"
#endif

VECTOR int64_t total(i32v sums) {
    int64_t sum = 0;
    for (int lane = 0; lane < BYTES / 4; lane++) sum += sums[lane];
    return sum;
}

VECTOR int32_t total16(i16v counts) { return total(add_products((i32v){0}, counts, all16(1))); }

VECTOR int32_t plim(const uint8_t *in, ae_plim_rule rule, uint8_t *impression, uint8_t *active,
                    int x, int end) {
    u8v step = all8(rule.step), alpha = all8(rule.alpha), both = all8(rule.two_sided ? 255 : 0);
    u16v counts = {0};
    for (; x + BYTES <= end; x += BYTES) {
        u8v now = (u8v)load(in + x), held = (u8v)load(impression + x);
        u8v up = sub_floor(now, held), down = sub_floor(held, now);
        u8v gap = sub_floor(up | (down & both), step);
        u8v is_active = min8(sub_floor(gap, alpha), all8(1));
        store(impression + x, (i16v)(held + min8(up, step) - min8(down, step)));
        store(active + x, (i16v)is_active);
        counts = add_byte_pairs(counts, is_active);
    }
    return total16((i16v)counts) + ae_plain_rows.plim(in, rule, impression, active, x, end);
}

VECTOR int32_t credit(const uint8_t *active, uint8_t *credit, uint8_t decay, int x, int end) {
    u8v delta = all8(AE_TEMPLATE_DELTA);
    u16v counts = {0};
    for (; x + BYTES <= end; x += BYTES) {
        u8v held = (u8v)load(credit + x), idle = (u8v)((u8v)load(active + x) == 0);
        u8v raised = delta | (u8v)(held != 0);
        held = (idle & sub_floor(held, all8(decay))) | (~idle & raised);
        store(credit + x, (i16v)held);
        counts = add_byte_pairs(counts, min8(sub_floor(held, delta), all8(1)));
    }
    return total16((i16v)counts) + ae_plain_rows.credit(active, credit, decay, x, end);
}

VECTOR void blur_down(const uint8_t *const in[5], int16_t *const columns[3], int x, int end) {
    const uint8_t *a = in[0], *b = in[1], *c = in[2], *d = in[3], *e = in[4];
    int16_t *outer = columns[0], *inner = columns[1], *middle = columns[2];
    for (; x + LANES <= end; x += LANES) {
        i16v far = load_widened(a + x) + load_widened(e + x);
        i16v near = load_widened(b + x) + load_widened(d + x), centre = load_widened(c + x);
        i16v first = 2 * (far + 2 * near) + 5 * centre;
        store(outer + x, first);
        store(inner + x, 2 * (first + centre) + near);
        store(middle + x, 3 * first - far);
    }
    ae_plain_rows.blur_down(in, columns, x, end);
}

VECTOR void blur_across(int16_t *const columns[3], int16_t *out, int x, int end) {
    const int16_t *far = columns[0], *near = columns[1], *centre = columns[2];
    for (; x + LANES <= end; x += LANES) {
        u16v sum = (u16v)(load(far + x - 2) + load(near + x - 1) + load(centre + x)) +
                   (u16v)(load(near + x + 1) + load(far + x + 2) + 79);
        store(out + x, (i16v)(mul_high(sum, (u16v){0} + AE_BY_159) >> 7));
    }
    ae_plain_rows.blur_across(columns, out, x, end);
}

VECTOR void gradient(int16_t *const blurred[3], int16_t *magnitude, int16_t *direction, int x,
                     int end) {
    const int16_t *up = blurred[0], *mid = blurred[1], *down = blurred[2];
    for (; x + LANES <= end; x += LANES) {
        i16v falling = load(down + x + 1) - load(up + x - 1);
        i16v rising = load(up + x + 1) - load(down + x - 1);
        i16v dx = falling + rising + 2 * (load(mid + x + 1) - load(mid + x - 1));
        i16v dy = falling - rising + 2 * (load(down + x) - load(up + x));
        i16v large = max16(abs16(dx), abs16(dy)), small = min16(abs16(dx), abs16(dy));
        i16v straight = AE_DOWN + (abs16(dx) > abs16(dy)), slanted = AE_FALLING - ((dx ^ dy) >> 15);
        store(magnitude + x, max16(32 * large + 5 * small, 27 * large + 18 * small));
        store(direction + x, pick(29 * small < 12 * large, straight, slanted));
    }
    ae_plain_rows.gradient(blurred, magnitude, direction, x, end);
}

VECTOR ae_pair suppress(int16_t *const magnitude[3], const int16_t *direction, int16_t *thin,
                        int x, int end) {
    const int16_t *up = magnitude[0], *mid = magnitude[1], *down = magnitude[2];
    i32v sum = {0}, squares = {0}; /* a lane gets at most 512 squares of 1586: under 2^31 */
    for (; x + LANES <= end; x += LANES) {
        i16v way = load(direction + x), here = load(mid + x);
        i16v slanted = way > AE_DOWN, odd = -(way & 1);
        i16v behind = pick(slanted, pick(odd, load(up + x + 1), load(up + x - 1)),
                           pick(odd, load(up + x), load(mid + x - 1)));
        i16v ahead = pick(slanted, pick(odd, load(down + x - 1), load(down + x + 1)),
                          pick(odd, load(down + x), load(mid + x + 1)));
        i16v ridge = ((here + 8) >> 4) & (here > behind) & ~(ahead > here);
        store(thin + x, ridge);
        sum = add_products(sum, ridge, all16(1));
        squares = add_products(squares, ridge, ridge);
    }
    ae_pair rest = ae_plain_rows.suppress(magnitude, direction, thin, x, end);
    return (ae_pair){rest.first + total(sum), rest.second + total(squares)};
}

VECTOR i16v max_of_three(const int16_t *at) {
    return max16(max16(load(at - 1), load(at)), load(at + 1));
}

VECTOR ae_pair link(const int16_t *thin, ptrdiff_t stride, int16_t low, int16_t high,
                    uint8_t *map, int x, int end) {
    i16v count = {0}, column = lane_numbers() + (int16_t)x;
    i32v columns = {0};
    for (; x + LANES <= end; x += LANES, column += LANES) {
        const int16_t *at = thin + x;
        i16v strongest =
            max16(max16(max_of_three(at - stride), max_of_three(at)), max_of_three(at + stride));
        i16v edge = (load(at) >= low) & (strongest > high) & 1;
        store_narrowed(map + x, edge);
        count += edge;
        columns = add_products(columns, edge, column);
    }
    ae_pair rest = ae_plain_rows.link(thin, stride, low, high, map, x, end);
    return (ae_pair){rest.first + total16(count), rest.second + total(columns)};
}

VECTOR void bin(const uint8_t *in, ptrdiff_t stride, int bin, uint16_t *sums, int x, int end) {
    if (bin == 1)
        for (; x + LANES <= end; x += LANES)
            store(sums + x, (i16v)(load_sums(sums + x) + (u16v)load_widened(in + x)));
    else
        for (; x + LANES <= end; x += LANES) {
            u16v sum = add_byte_pairs(load_sums(sums + x), (u8v)load(in + 2 * x));
            store(sums + x, (i16v)add_byte_pairs(sum, (u8v)load(in + 2 * x + stride)));
        }
    ae_plain_rows.bin(in, stride, bin, sums, x, end);
}

VECTOR void fold(const uint16_t *in, ptrdiff_t stride, uint16_t *out, int x, int end) {
    for (; x + LANES <= end; x += LANES) {
        const uint16_t *left = in + 2 * x, *right = left + LANES;
        store(out + x, (i16v)join_pairs((u16v)load(left) + (u16v)load(left + stride),
                                        (u16v)load(right) + (u16v)load(right + stride)));
    }
    ae_plain_rows.fold(in, stride, out, x, end);
}

VECTOR void scale(uint16_t *sums, int shift, uint16_t factor, int x, int end) {
    for (; x + LANES <= end; x += LANES)
        store(sums + x, (i16v)mul_high((u16v)load(sums + x) << shift, (u16v){0} + factor));
    ae_plain_rows.scale(sums, shift, factor, x, end);
}

VECTOR u16v one_two_one(const uint16_t *at) {
    return (u16v)(load(at - 1) + 2 * load(at) + load(at + 1));
}

VECTOR void smooth(const uint16_t *in, ptrdiff_t stride, int16_t *out, int x, int end) {
    for (const uint16_t *at = in + x; x + LANES <= end; x += LANES, at += LANES) {
        u16v sum = one_two_one(at - stride) + 2 * one_two_one(at) + one_two_one(at + stride);
        store(out + x, (i16v)((sum + 8) >> 4));
    }
    ae_plain_rows.smooth(in, stride, out, x, end);
}

VECTOR void blend(const int16_t *picture, int16_t *reference, int shift, int x, int end) {
    for (; x + LANES <= end; x += LANES) {
        i16v held = load(reference + x);
        store(reference + x, held + ((load(picture + x) * 8 - held) >> shift));
    }
    ae_plain_rows.blend(picture, reference, shift, x, end);
}

VECTOR i16v slope(const int16_t *at, ptrdiff_t step) {
    i16v near = (load(at + step) - load(at - step)) >> 3;
    i16v bend = 2 * near - ((load(at + 2 * step) - load(at - 2 * step)) >> 3);
    return near + ((bend + (bend >> 1)) >> 3);
}

VECTOR void keep(ae_moments *out, int i, int j, i32v sum) {
    for (int tile = 0; tile < LANES / AE_TILE; tile++) out[tile].of[i][j] = eight_total(sum, tile);
}

/* A term's sums with flat and sloping light. Four rows of any term add up within 16 bits. */
VECTOR void light_moments(const i16v term[AE_TILE], int j, ae_moments *out) {
    i16v top = term[0] + term[1] + term[2] + term[3];
    i16v bottom = term[4] + term[5] + term[6] + term[7];
    i16v one = all16(1), ramp = 2 * (lane_numbers() & 7) - 7;
    i32v zero = {0}, down = zero;
    for (int dy = 4; dy < AE_TILE; dy++)
        down = add_products(down, term[dy] - term[7 - dy], all16(2 * dy - 7));
    keep(out, AE_ONE, j, add_products(add_products(zero, top, one), bottom, one));
    keep(out, AE_RAMP_X, j, add_products(add_products(zero, top, ramp), bottom, ramp));
    keep(out, AE_RAMP_Y, j, down);
}

VECTOR void moments(ae_tile_row row, ae_moments *out, int x, int end) {
    enum { TILES = LANES / AE_TILE };
    for (; x + TILES <= end; x += TILES, out += TILES) {
        i16v term[AE_TERMS][AE_TILE];
        i32v sum[AE_TERMS][AE_TERMS] = {0};
#pragma GCC unroll 1 /* or the sums no longer stay in registers */
        for (int dy = 0; dy < AE_TILE; dy++) {
            ptrdiff_t at = dy * row.stride + x * AE_TILE;
            term[AE_LIGHT][dy] = load(row.reference + at) >> 3;
            term[AE_GRAD_X][dy] = slope(row.reference + at, 1);
            term[AE_GRAD_Y][dy] = slope(row.reference + at, row.stride);
            term[AE_CHANGE][dy] = load(row.after + at) - load(row.before + at);
#pragma GCC unroll 4
            for (int j = AE_LIGHT; j < AE_TERMS; j++)
#pragma GCC unroll 4
                for (int i = AE_LIGHT; i <= j; i++)
                    sum[i][j] = add_products(sum[i][j], term[i][dy], term[j][dy]);
        }
#pragma GCC unroll 4
        for (int j = AE_LIGHT; j < AE_TERMS; j++) {
            light_moments(term[j], j, out);
#pragma GCC unroll 4
            for (int i = AE_LIGHT; i <= j; i++) keep(out, i, j, sum[i][j]);
        }
    }
    ae_plain_rows.moments(row, out, x, end);
}

VECTOR ae_pair match_side(const uint16_t *sums, ptrdiff_t stride, const int16_t *filters,
                          int side) {
    i32v first = {0}, second = {0};
#pragma GCC unroll 32
    for (int tap = 0; tap < side * side; tap += LANES) {
        i16v part = load_rows(sums + tap / side * stride + tap % side, stride, side);
        first = add_products(first, part, load(filters + tap));
        second = add_products(second, part, load(filters + side * side + tap));
    }
    ae_pair out = {0, 0};
    for (int eight = 0; eight < LANES / 8; eight++)
        out.first += eight_total(first, eight), out.second += eight_total(second, eight);
    return out;
}

VECTOR ae_pair match(const uint16_t *sums, ptrdiff_t stride, const int16_t *filters, int side) {
    return side == 8 ? match_side(sums, stride, filters, 8) : match_side(sums, stride, filters, 16);
}

const ae_rows ae_vector_rows = {PATH_NAME, plim, credit, blur_down, blur_across, gradient, suppress,
                                link,      bin,  fold,   scale,     smooth,      blend,    moments,
                                match};
#endif
