/* Runs every kernel on the plain and the vector path, and exits with 1 if a bit differs.
 * Each buffer is exactly as large as the kernel may use, so that a sanitizer sees any overrun. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels.h"

enum { NOISE, BLACK_OR_WHITE, CHECKS, STRIPES, WHITE, FAINT, LOOKS };

static uint32_t dice;
static uint64_t digest;

static uint8_t roll(void) { return (dice = dice * 1664525 + 1013904223) >> 24; }

static void absorb(const void *data, size_t size) {
    for (size_t i = 0; i < size; i++) digest = (digest ^ ((const uint8_t *)data)[i]) * 1099511628211u;
}

static uint8_t pixel(int look, int x, int y, int turn) {
    switch (look) {
    case NOISE: return roll();
    case BLACK_OR_WHITE: return roll() & 1 ? 255 : 0;
    case CHECKS: return (x / 4 + y / 4 + turn) & 1 ? 255 : 0;
    case STRIPES: return (x + turn) / 3 & 1 ? 255 : 0;
    case WHITE: return turn == 1 ? 0 : 255;
    default: return 100 + roll() % 24;
    }
}

static void tiles(const ae_rows *path, const ae_frame frames[3], int bin) {
    int width = frames[0].width / bin, height = frames[0].height / bin, size = width * height;
    int count = (width - 2 * AE_TILE_MARGIN) / AE_TILE * ((height - 2 * AE_TILE_MARGIN) / AE_TILE);
    if (width < 14 || height < 14) return;
    int half = bin > 1 ? bin / 2 : 1, stride = frames[0].width / half;
    uint16_t *sums = malloc(2 * size);
    int16_t *pictures[2] = {calloc(size, 2), calloc(size, 2)}, *reference = calloc(size, 2);
    int32_t *fields = calloc(count * AE_TILE_FIELDS, 4);
    for (int turn = 0; turn < 3; turn++) {
        int16_t *before = pictures[turn % 2], *after = pictures[1 - turn % 2];
        int added = turn == 2 ? 15 : 1;
        uint16_t *fine = calloc(stride * (frames[0].height / half), 2);
        for (int n = 0; n < added; n++) ae_bin(path, frames[turn], half, fine);
        if (bin > 1) ae_fold(path, fine, stride, width, height, sums);
        ae_develop(path, bin > 1 ? sums : fine, added * bin * bin, width, height, after);
        free(fine);
        ae_tile_shift(path, before, after, reference, width, height, fields);
        ae_blend(path, after, reference, size, 2 * (turn == 2));
        absorb(reference, 2 * size);
        absorb(fields, 4 * count * AE_TILE_FIELDS);
    }
    free(sums), free(pictures[0]), free(pictures[1]), free(reference), free(fields);
}

static void matches(const ae_rows *path, ae_frame frame, int side) {
    int size = frame.width * frame.height, columns = frame.width / side, rows = frame.height / side;
    if (!columns || !rows) return;
    uint16_t *sums = calloc(size, 2);
    int area = side * side, taps = 2 * area * rows * columns;
    int16_t *filters = malloc(2 * taps);
    int32_t *out = malloc(8 * rows * columns);
    for (int n = 0; n < 64; n++) ae_bin(path, frame, 1, sums);
    for (int i = 0; i < taps; i++) filters[i] = i / area % 2 ? roll() - 128 : 4096 / side;
    ae_tile_match(path, sums, frame.width, filters, side, columns, rows, out);
    absorb(out, 8 * rows * columns);
    free(sums), free(filters), free(out);
}

static uint64_t run(const ae_rows *path, int width, int height, int look) {
    int size = width * height, stride = width + 3;
    uint8_t *held[3], *impression = calloc(size, 1), *map = calloc(size, 1), *credit = calloc(size, 1);
    int16_t *scratch = malloc(2 * ae_edge_scratch_size(width, height));
    ae_frame frames[3];
    ae_axis axis = {0};
    dice = width + look, digest = 0;
    for (int turn = 0; turn < 3; turn++) {
        held[turn] = malloc(1 + stride * (height - 1) + width);
        frames[turn] = (ae_frame){held[turn] + 1, stride, width, height}; /* misaligned */
        for (int i = 0; i < size; i++)
            held[turn][1 + i / width * stride + i % width] = pixel(look, i % width, i / width, turn);
        ae_plim_rule rule = {1 + turn, 10, turn == 1};
        int32_t counts[3] = {ae_plim(path, frames[turn], rule, impression, map)};
        counts[1] = ae_template(path, map, credit, size, 4);
        counts[2] = ae_axis_project(&axis, (roll() - 128) * 65536, turn ? 1 << 23 : -(1 << 23));
        absorb(counts, sizeof counts), absorb(impression, size), absorb(map, size);
        ae_box box = {width / 5 * turn, 0, width, height};
        ae_edges edges = ae_edge_centroid(path, frames[turn], box, scratch, map);
        absorb(&edges, sizeof edges), absorb(map, size), absorb(credit, size);
    }
    for (int bin = 1; bin <= 4; bin *= 2) tiles(path, frames, bin);
    for (int side = 8; side <= 16; side *= 2) matches(path, frames[0], side);
    free(held[0]), free(held[1]), free(held[2]);
    free(impression), free(map), free(credit), free(scratch);
    return digest;
}

int main(void) {
    static const int sizes[][2] = {{1, 1},   {2, 7},    {15, 14},  {17, 3},
                                   {33, 31}, {127, 65}, {161, 59}, {AE_MAX_SIDE, 15}};
    uint64_t all = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        for (int look = 0; look < LOOKS; look++) {
            uint64_t plain = run(ae_plain_path(), sizes[i][0], sizes[i][1], look);
            if (plain != run(ae_best_path(), sizes[i][0], sizes[i][1], look)) {
                printf("%dx%d differs on look %d\n", sizes[i][0], sizes[i][1], look);
                return 1;
            }
            all = all * 31 + plain;
        }
    printf("%s %016llx\n", ae_path_name(ae_best_path()), (unsigned long long)all);
    return 0;
}
