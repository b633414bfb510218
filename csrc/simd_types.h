/* Vectors of BYTES bytes, on which C's own operators work lane by lane. */
#include <stdint.h>
#include <string.h>

#define LANES (BYTES / 2)

typedef uint8_t u8v __attribute__((vector_size(BYTES)));
typedef int16_t i16v __attribute__((vector_size(BYTES)));
typedef uint16_t u16v __attribute__((vector_size(BYTES)));
typedef int32_t i32v __attribute__((vector_size(BYTES)));

VECTOR i16v load(const void *at) {
    i16v value;
    memcpy(&value, at, sizeof value);
    return value;
}

VECTOR u16v load_sums(const uint16_t *at) {
    u16v value;
    memcpy(&value, at, sizeof value);
    return value;
}

VECTOR void store(void *at, i16v value) { memcpy(at, &value, sizeof value); }
VECTOR u8v all8(uint8_t value) { return (u8v){0} + value; }
VECTOR i16v all16(int16_t value) { return (i16v){0} + value; }

VECTOR i16v lane_numbers(void) {
    static const int16_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers);
}
