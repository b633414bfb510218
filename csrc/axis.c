#include <stdlib.h>

#include "arith.h"
#include "kernels.h"

/* Ten times an entry of Eq. 20: under 2^53. */
static int64_t covariance(const int32_t *a, const int32_t *b) {
    int64_t sum_a = 0, sum_b = 0, products = 0;
    for (int i = 0; i < AE_AXIS_WINDOW; i++) {
        sum_a += a[i];
        sum_b += b[i];
        products += (int64_t)a[i] * b[i];
    }
    return AE_AXIS_WINDOW * products - sum_a * sum_b;
}

static void turn_to_main_axis(ae_axis *axis) {
    int64_t gap = covariance(axis->vx, axis->vx) - covariance(axis->vy, axis->vy);
    int64_t cross = 2 * covariance(axis->vx, axis->vy);
    if (!gap && !cross) return; /* no direction stands out, so keep the last */

    /* Only their ratio matters: scale to 28 bits, for precision without overflow. */
    while (llabs(gap) + llabs(cross) >= 1 << 28) gap /= 2, cross /= 2;
    while (llabs(gap) + llabs(cross) < 1 << 27) gap *= 2, cross *= 2;

    int64_t spread = ae_sqrt(gap * gap + cross * cross);
    int64_t x = gap >= 0 ? spread + gap : cross, y = gap >= 0 ? cross : spread - gap;
    int64_t length = ae_sqrt(x * x + y * y);
    if (x * axis->ux + y * axis->uy < 0) length = -length; /* keep the sign continuous */
    axis->ux = x * (1 << 14) / length;
    axis->uy = y * (1 << 14) / length;
}

int32_t ae_axis_project(ae_axis *axis, int32_t vx, int32_t vy) {
    axis->vx[axis->next] = vx;
    axis->vy[axis->next] = vy;
    axis->next = (axis->next + 1) % AE_AXIS_WINDOW;
    turn_to_main_axis(axis);
    return ((int64_t)vx * axis->ux + (int64_t)vy * axis->uy) / (1 << 14);
}
