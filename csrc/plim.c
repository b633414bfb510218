#include "arith.h"
#include "rows.h"

int32_t ae_plim(const ae_rows *path, ae_frame frame, ae_plim_rule rule, uint8_t *impression,
                uint8_t *active) {
    int32_t level = 0;
    for (int y = 0; y < frame.height; y++)
        level += path->plim(frame.pixels + y * frame.stride, rule, impression + y * frame.width,
                            active + y * frame.width, 0, frame.width);
    return level;
}

int32_t ae_template(const ae_rows *path, const uint8_t *active, uint8_t *credit, int pixels,
                    uint8_t decay) {
    int32_t size = 0;
    for (int x = 0; x < pixels; x += AE_MAX_SIDE) /* in runs, so that 16-bit counters suffice */
        size += path->credit(active, credit, decay, x, ae_min(x + AE_MAX_SIDE, pixels));
    return size;
}
