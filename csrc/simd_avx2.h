/* What rows_vector.c needs beyond C's operators, in AVX2. simd_neon.h says what each does. */
#include <immintrin.h>

#define PATH_NAME "avx2"
#define BYTES 32
#define VECTOR __attribute__((target("avx2"))) static inline
#include "simd_types.h"

#define M(v) ((__m256i)(v))

VECTOR u8v sub_floor(u8v a, u8v b) { return (u8v)_mm256_subs_epu8(M(a), M(b)); }
VECTOR u8v min8(u8v a, u8v b) { return (u8v)_mm256_min_epu8(M(a), M(b)); }
VECTOR i16v min16(i16v a, i16v b) { return (i16v)_mm256_min_epi16(M(a), M(b)); }
VECTOR i16v max16(i16v a, i16v b) { return (i16v)_mm256_max_epi16(M(a), M(b)); }
VECTOR i16v abs16(i16v a) { return (i16v)_mm256_abs_epi16(M(a)); }
VECTOR u16v mul_high(u16v a, u16v b) { return (u16v)_mm256_mulhi_epu16(M(a), M(b)); }

VECTOR i16v pick(i16v mask, i16v yes, i16v no) {
    return (i16v)_mm256_blendv_epi8(M(no), M(yes), M(mask));
}

VECTOR i16v load_widened(const uint8_t *at) {
    return (i16v)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)at));
}

VECTOR void store_narrowed(uint8_t *at, i16v a) {
    __m128i low = _mm256_castsi256_si128(M(a)), high = _mm256_extracti128_si256(M(a), 1);
    _mm_storeu_si128((__m128i *)at, _mm_packus_epi16(low, high));
}

VECTOR i16v load_rows(const uint16_t *at, ptrdiff_t stride, int width) {
    if (width >= LANES) return load(at);
    return (i16v)_mm256_loadu2_m128i((const __m128i *)(at + stride), (const __m128i *)at);
}

VECTOR u16v add_byte_pairs(u16v sum, u8v a) {
    return sum + (u16v)_mm256_maddubs_epi16(M(a), _mm256_set1_epi8(1));
}

VECTOR u16v join_pairs(u16v a, u16v b) {
    return (u16v)_mm256_permute4x64_epi64(_mm256_hadd_epi16(M(a), M(b)), 0xD8);
}

VECTOR i32v add_products(i32v sum, i16v a, i16v b) {
    return sum + (i32v)_mm256_madd_epi16(M(a), M(b));
}

VECTOR int64_t eight_total(i32v sum, int eight) {
    i32v halves = (i32v)_mm256_hadd_epi32(M(sum), M(sum));
    return (int64_t)halves[4 * eight] + halves[4 * eight + 1];
}
