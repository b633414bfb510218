/* What rows_vector.c needs beyond C's operators, in NEON. */
#include <arm_neon.h>

#define PATH_NAME "neon"
#define BYTES 16
#define VECTOR static inline
#include "simd_types.h"

/* a - b, stopping at zero. */
VECTOR u8v sub_floor(u8v a, u8v b) { return vqsubq_u8(a, b); }
VECTOR u8v min8(u8v a, u8v b) { return vminq_u8(a, b); }
VECTOR i16v min16(i16v a, i16v b) { return vminq_s16(a, b); }
VECTOR i16v max16(i16v a, i16v b) { return vmaxq_s16(a, b); }
VECTOR i16v abs16(i16v a) { return vabsq_s16(a); }

/* a * b >> 16. */
VECTOR u16v mul_high(u16v a, u16v b) {
    uint32x4_t low = vmull_u16(vget_low_u16(a), vget_low_u16(b)), high = vmull_high_u16(a, b);
    return vuzp2q_u16((uint16x8_t)low, (uint16x8_t)high);
}

VECTOR i16v pick(i16v mask, i16v yes, i16v no) { return vbslq_s16((uint16x8_t)mask, yes, no); }
VECTOR i16v load_widened(const uint8_t *at) { return (i16v)vmovl_u8(vld1_u8(at)); }
VECTOR void store_narrowed(uint8_t *at, i16v a) { vst1_u8(at, vqmovun_s16(a)); }

/* Goes on in the next row, if a row of `width` does not fill the vector. */
VECTOR i16v load_rows(const uint16_t *at, ptrdiff_t stride, int width) {
    (void)stride, (void)width;
    return load(at);
}

/* Adds each two neighbouring bytes to one lane. */
VECTOR u16v add_byte_pairs(u16v sum, u8v a) { return vpadalq_u8(sum, a); }

/* The sums of neighbouring lanes: those of a, then those of b. */
VECTOR u16v join_pairs(u16v a, u16v b) { return vpaddq_u16(a, b); }

/* Adds a * b lane by lane, each run of eight lanes into its own four sums. */
VECTOR i32v add_products(i32v sum, i16v a, i16v b) {
    return vmlal_high_s16(vmlal_s16(sum, vget_low_s16(a), vget_low_s16(b)), a, b);
}

/* The total of one such run. Any two of its sums must add up to less than 2^31. */
VECTOR int64_t eight_total(i32v sum, int eight) {
    (void)eight;
    return vaddlvq_s32(sum);
}
