# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The denoiser's loops over blocks. See `_blocks.pyi`."""

from libc.string cimport memcpy

import numpy as np

cdef enum:
    SIDE = 16
    AREA = SIDE * SIDE

BLOCK = SIDE


cdef float mismatch(const float *target, const float *before, Py_ssize_t target_stride,
                    Py_ssize_t before_stride, float leap) noexcept nogil:
    cdef float[SIDE] sums, squares  # one for each column, so that the compiler can vectorise
    cdef float error, total = 0, squared = 0
    cdef int row, x
    for x in range(SIDE):
        sums[x] = squares[x] = 0
    for row in range(SIDE):
        for x in range(SIDE):
            error = max(min(target[x] - before[x], leap), -leap)
            error = error if min(target[x], before[x]) > 0 else <float>0
            sums[x] += error
            squares[x] += error * error
        target += target_stride
        before += before_stride
    for x in range(SIDE):
        total += sums[x]
        squared += squares[x]
    return squared / AREA - (total / AREA) * (total / AREA)


def mismatches(const float[:, ::1] target, const float[:, ::1] before,
               const Py_ssize_t[:, :, :] shifts, float leap):
    cdef Py_ssize_t across = target.shape[1] // SIDE, blocks = target.shape[0] // SIDE * across
    cdef Py_ssize_t reach = (before.shape[0] - target.shape[0]) // 2, block, trial, top, left
    if before.shape[1] != target.shape[1] + 2 * reach or np.shape(shifts)[1:] != (blocks, 2):
        raise ValueError("the pictures and the shifts do not fit each other")
    if np.max(shifts) > reach or np.min(shifts) < -reach:
        raise ValueError("a shift reaches beyond the margin")
    cdef float[:, ::1] costs = np.empty((shifts.shape[0], blocks), np.float32)
    with nogil:
        for block in range(blocks):
            top, left = block // across * SIDE, block % across * SIDE
            for trial in range(shifts.shape[0]):
                costs[trial, block] = mismatch(
                    &target[top, left],
                    &before[top + reach + shifts[trial, block, 0],
                            left + reach + shifts[trial, block, 1]],
                    target.shape[1], before.shape[1], leap)
    return costs.base


def predict(const float[:, ::1] seen, const float[:, ::1] before,
            const Py_ssize_t[:, :] motion, float leap):
    cdef Py_ssize_t height = seen.shape[0], width = seen.shape[1], across = width // SIDE
    cdef Py_ssize_t block, top, left, down, right, x, y
    cdef const float *reading
    cdef const float *moved
    cdef float *guess
    cdef float here, there
    cdef float[SIDE] votes, errors, counts
    if (np.shape(before) != (height, width) or height % SIDE or width % SIDE
            or np.shape(motion) != (height // SIDE * across, 2)):
        raise ValueError("the pictures and the motion do not fit each other")
    cdef float[:, ::1] predicted = np.empty((height, width), np.float32)
    cdef unsigned char[:, ::1] agreed = np.empty((height, width), np.uint8)
    cdef float[:, ::1] means = np.zeros((2, motion.shape[0]), np.float32)
    with nogil:
        for block in range(motion.shape[0]):
            top, left = block // across * SIDE, block % across * SIDE
            down, right = motion[block, 0], motion[block, 1]
            for x in range(SIDE):
                errors[x] = counts[x] = 0
            for y in range(top, top + SIDE):
                reading, guess = &seen[y, left], &predicted[y, left]
                memcpy(guess, &before[y, left], SIDE * sizeof(float))
                if (down or right) and 0 <= y + down < height:
                    # A block may hold two surfaces, of which one stands still.
                    moved = &before[y + down, 0] + left + right
                    for x in range(max(0, -left - right), min(SIDE, width - left - right)):
                        here, there = guess[x], moved[x]
                        guess[x] = there if agrees(reading[x], there, leap) else here
                for x in range(SIDE):
                    votes[x] = agrees(reading[x], guess[x], leap)
                    errors[x] += (reading[x] - guess[x]) * votes[x]
                    counts[x] += votes[x]
                for x in range(SIDE):
                    agreed[y, left + x] = <unsigned char>votes[x]
            for x in range(SIDE):
                means[0, block] += errors[x] / AREA
                means[1, block] += counts[x] / AREA
    return predicted.base, agreed.base.view(bool), *means.base


cdef inline bint agrees(float reading, float guess, float leap) noexcept nogil:
    return (abs(reading - guess) < leap) & (reading > 0) & (guess > 0)
