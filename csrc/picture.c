#include "rows.h"

void ae_bin(const ae_rows *path, ae_frame frame, int bin, uint16_t *sums) {
    int width = frame.width / bin;
    for (int y = 0; y < frame.height / bin; y++)
        path->bin(frame.pixels + y * bin * frame.stride, frame.stride, bin, sums + y * width, 0,
                  width);
}

void ae_fold(const ae_rows *path, const uint16_t *sums, ptrdiff_t stride, int width, int height,
             uint16_t *out) {
    for (int y = 0; y < height; y++)
        path->fold(sums + 2 * y * stride, stride, out + y * width, 0, width);
}

void ae_develop(const ae_rows *path, uint16_t *sums, int summed, int width, int height,
                int16_t *picture) {
    int pixels = width * height, shift = 0;
    while (summed << (shift + 1) <= AE_MAX_SUMMED) shift++; /* use all 16 bits */
    int full = summed << shift;
    path->scale(sums, shift, ((1 << 20) + full / 2) / full, 0, pixels);
    /* As one long row: wrapping round spoils only the outermost columns. */
    path->smooth(sums, width, picture, width + 1, pixels - width - 1);
}

void ae_blend(const ae_rows *path, const int16_t *picture, int16_t *reference, int pixels,
              int shift) {
    path->blend(picture, reference, shift, 0, pixels);
}
