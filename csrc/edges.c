/* Blur, gradient and suppression run as one pass, each a row behind the last, so that their rows
 * stay in cache. The thresholds need the whole frame, so linking is a second pass.
 * Beyond the frame, pixels repeat the border and gradients are zero. */
#include <string.h>

#include "arith.h"
#include "rows.h"

#define PAD 16 /* two would do; this keeps rows aligned alike */

/* Rows of the scratch buffer. Thin edges have a blank row above and below. */
enum { COLUMNS = 0, BLURRED = 3, MAGNITUDE = 6, DIRECTION = 9, BLANK = 12, THIN = 13 };

typedef struct {
    const ae_rows *path;
    ae_frame frame;
    int16_t *scratch;
} chain;

static ptrdiff_t stride_of(int width) { return width + 2 * PAD; }

size_t ae_edge_scratch_size(int width, int height) {
    return (size_t)stride_of(width) * (THIN + height + 1);
}

static int16_t *row(const chain *c, int number) {
    return c->scratch + number * stride_of(c->frame.width) + PAD;
}

static int inside(const chain *c, int y) { return ae_clamp(y, 0, c->frame.height - 1); }

static void repeat_ends(int16_t *line, int width) {
    line[-2] = line[-1] = line[0];
    line[width + 1] = line[width] = line[width - 1];
}

static void blur(const chain *c, int y) {
    const uint8_t *in[5];
    int16_t *columns[3] = {row(c, COLUMNS), row(c, COLUMNS + 1), row(c, COLUMNS + 2)};
    int16_t *out = row(c, BLURRED + y % 3);
    for (int i = 0; i < 5; i++) in[i] = c->frame.pixels + inside(c, y + i - 2) * c->frame.stride;
    c->path->blur_down(in, columns, 0, c->frame.width);
    repeat_ends(columns[0], c->frame.width);
    repeat_ends(columns[1], c->frame.width);
    c->path->blur_across(columns, out, 0, c->frame.width);
    repeat_ends(out, c->frame.width);
}

static void gradient(const chain *c, int y) {
    int16_t *in[3];
    for (int i = 0; i < 3; i++) in[i] = row(c, BLURRED + inside(c, y + i - 1) % 3);
    c->path->gradient(in, row(c, MAGNITUDE + y % 3), row(c, DIRECTION + y % 3), 0, c->frame.width);
}

static ae_pair suppress(const chain *c, int y) {
    int16_t *in[3];
    for (int i = 0, at = y - 1; i < 3; i++, at++)
        in[i] = row(c, at == inside(c, at) ? MAGNITUDE + at % 3 : BLANK);
    return c->path->suppress(in, row(c, DIRECTION + y % 3), row(c, THIN + y), 0, c->frame.width);
}

static ae_pair thin_edges(const chain *c) {
    int width = c->frame.width, height = c->frame.height;
    ae_pair sums = {0, 0};
    memset(c->scratch, 0, THIN * stride_of(width) * sizeof(int16_t));
    memset(row(c, THIN + height) - PAD, 0, stride_of(width) * sizeof(int16_t));
    for (int y = 0; y < height + 2; y++) {
        if (y < height) blur(c, y);
        if (y >= 1 && y <= height) gradient(c, y - 1);
        if (y < 2) continue;
        ae_pair line = suppress(c, y - 2);
        row(c, THIN + y - 2)[-1] = row(c, THIN + y - 2)[width] = 0;
        sums.first += line.first;
        sums.second += line.second;
    }
    return sums;
}

/* Eqs. 5 to 8. The sum of squares is under 2^44, so 16 more bits fit. */
static ae_edges thresholds(ae_pair sums, int64_t pixels) {
    int64_t mean = (sums.first << 8) / pixels;
    int64_t deviation = ae_sqrt((sums.second << 16) / pixels - mean * mean);
    /* Only a pixel that survived suppression can be a weak edge, so low is at least 1. */
    return (ae_edges){.low = ae_max((mean - deviation / 2 + 255) >> 8, 1),
                      .high = (mean + deviation / 2) >> 8};
}

ae_edges ae_edge_centroid(const ae_rows *path, ae_frame frame, ae_box box, int16_t *scratch,
                          uint8_t *map) {
    chain c = {path, frame, scratch};
    ae_edges edges = thresholds(thin_edges(&c), (int64_t)frame.width * frame.height);
    int64_t sum_x = 0, sum_y = 0;
    for (int y = box.top; y < box.bottom; y++) {
        ae_pair line = path->link(row(&c, THIN + y), stride_of(frame.width), edges.low, edges.high,
                                  map + y * frame.width, box.left, box.right);
        edges.count += line.first;
        sum_x += line.second;
        sum_y += line.first * y;
    }
    edges.x = edges.count ? (sum_x << 12) / edges.count : (box.left + box.right - 1) << 11;
    edges.y = edges.count ? (sum_y << 12) / edges.count : (box.top + box.bottom - 1) << 11;
    return edges;
}
