/* The fixed-point core. Nothing here allocates, does I/O or knows about Python.
 * "Qn" is an integer with n fractional bits. Strides count elements. */
#ifndef AE_KERNELS_H
#define AE_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#define AE_MAX_SIDE 2048 /* every overflow bound below assumes this */

typedef struct {
    const uint8_t *pixels;
    ptrdiff_t stride;
    int width, height;
} ae_frame;

/* ---- Paths (dispatch.c) ---- */

typedef struct ae_rows ae_rows;
const ae_rows *ae_plain_path(void);
const ae_rows *ae_best_path(void); /* plain only on a processor with neither NEON nor AVX2 */
const char *ae_path_name(const ae_rows *path);

/* ---- Wang's persistent luminous impression model (plim.c) ---- */

typedef struct {
    uint8_t step;      /* grey levels that the impression may move: 1 in the paper */
    uint8_t alpha;     /* a larger difference is activity */
    uint8_t two_sided; /* count darkening too, which Eq. 6 does not */
} ae_plim_rule;

/* Eqs. 4 to 7. `impression` and `active` (0 or 1) are packed. Returns the activity level. */
int32_t ae_plim(const ae_rows *path, ae_frame frame, ae_plim_rule rule, uint8_t *impression,
                uint8_t *active);

#define AE_TEMPLATE_DELTA 100

/* Eqs. 8 and 9: a pixel is in the template while its credit exceeds AE_TEMPLATE_DELTA.
 * Idle pixels lose `decay` credit. Returns the template's size. */
int32_t ae_template(const ae_rows *path, const uint8_t *active, uint8_t *credit, int pixels,
                    uint8_t decay);

/* ---- Jayatilaka's edge centroid (edges.c, axis.c) ---- */

typedef struct {
    int left, top, right, bottom; /* right and bottom are outside */
} ae_box;

typedef struct {
    int32_t low, high; /* thresholds on the gradient, Q1 */
    int32_t count;     /* edge pixels in the box */
    int32_t x, y;      /* their centroid, Q12 pixels, under 2^23 */
} ae_edges;

size_t ae_edge_scratch_size(int width, int height); /* in int16_t */

/* Eqs. 2 to 14. `map` is packed, and is written inside the box only. */
ae_edges ae_edge_centroid(const ae_rows *path, ae_frame frame, ae_box box, int16_t *scratch,
                          uint8_t *map);

#define AE_AXIS_WINDOW 10

typedef struct {
    int32_t vx[AE_AXIS_WINDOW], vy[AE_AXIS_WINDOW]; /* Q12, within ±2^23 */
    int32_t next;
    int32_t ux, uy; /* unit vector, Q14 */
} ae_axis;          /* starts as all zeros */

/* Eqs. 15 to 23: a Q12 velocity along the main axis of the last ten. */
int32_t ae_axis_project(ae_axis *axis, int32_t vx, int32_t vy);

/* ---- The working picture (picture.c): packed, Q4 grey levels, 0 to 4080 ---- */

#define AE_MAX_SUMMED 256 /* samples of 255 that a uint16_t holds */

/* Adds each `bin` × `bin` block (1 or 2) of the frame to one element of `sums`. */
void ae_bin(const ae_rows *path, ae_frame frame, int bin, uint16_t *sums);

/* Each element of `out`, which is `width` by `height`, becomes the total of 2 × 2 sums. */
void ae_fold(const ae_rows *path, const uint16_t *sums, ptrdiff_t stride, int width, int height,
             uint16_t *out);

/* Turns sums of `summed` samples into a picture blurred 3×3, and spoils them.
 * Within 2/16 grey level of exact. The outermost pixels are not valid. */
void ae_develop(const ae_rows *path, uint16_t *sums, int summed, int width, int height,
                int16_t *picture);

/* Moves `reference` (Q7, 0 to 32640) toward the picture by 2^-shift of the gap. */
void ae_blend(const ae_rows *path, const int16_t *picture, int16_t *reference, int pixels,
              int shift);

/* ---- Sub-pixel tile shift (tiles.c) ---- */

#define AE_TILE 8
#define AE_TILE_MARGIN 3 /* one pixel for the blur, two for the gradient */

enum {
    AE_SHIFT_X, /* Q16 pixels, clamped to ±8 px */
    AE_SHIFT_Y,
    AE_TEXTURE_XX, /* sums of gradient products, Q8, under 2^30 */
    AE_TEXTURE_XY,
    AE_TEXTURE_YY,
    AE_RESIDUAL,   /* squared change that neither shift nor light explains, Q8, under 2^30 */
    AE_LEVEL,      /* mean brightness, Q10 */
    AE_LEVEL_STEP, /* its change, Q10 */
    AE_TILE_FIELDS
};

/* How far each tile moved from `before` to `after`, by least squares on the reference's
 * gradients, with the tile's gain, offset and slope of light solved out. The grid is centred,
 * (side - 2 * AE_TILE_MARGIN) / AE_TILE tiles each way. `out` holds one plane a field. */
void ae_tile_shift(const ae_rows *path, const int16_t *before, const int16_t *after,
                   const int16_t *reference, int width, int height, int32_t *out);

/* Each tile's sums times each of its two filters. `sums` starts at the first tile, and `filters`
 * is packed as [row][column][2][side][side], so that it is read straight through. `side` is 8 or
 * 16, a sum is under 2^14, and a filter is at most 2^12 long, so a result is under 2^31.
 * `out` holds one plane a filter. */
void ae_tile_match(const ae_rows *path, const uint16_t *sums, ptrdiff_t stride,
                   const int16_t *filters, int side, int columns, int rows, int32_t *out);

#endif
