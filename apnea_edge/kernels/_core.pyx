# cython: language_level=3, boundscheck=False, wraparound=False
"""Bindings to csrc/. Each class owns its buffers, so a frame costs no allocation."""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t
from libc.string cimport memset

import numpy as np


cdef extern from "kernels.h" nogil:
    enum:
        AE_MAX_SIDE, AE_MAX_SUMMED, AE_TEMPLATE_DELTA, AE_TILE, AE_TILE_MARGIN, AE_TILE_FIELDS
    ctypedef struct ae_rows
    ctypedef struct ae_frame:
        const uint8_t *pixels
        ptrdiff_t stride
        int width, height
    ctypedef struct ae_plim_rule:
        uint8_t step, alpha, two_sided
    ctypedef struct ae_box:
        int left, top, right, bottom
    ctypedef struct ae_edges:
        int32_t low, high, count, x, y
    ctypedef struct ae_axis:
        int32_t ux, uy
    const ae_rows *ae_plain_path()
    const ae_rows *ae_best_path()
    const char *ae_path_name(const ae_rows *)
    int32_t ae_plim(const ae_rows *, ae_frame, ae_plim_rule, uint8_t *, uint8_t *)
    int32_t ae_template(const ae_rows *, const uint8_t *, uint8_t *, int, uint8_t)
    size_t ae_edge_scratch_size(int, int)
    ae_edges ae_edge_centroid(const ae_rows *, ae_frame, ae_box, int16_t *, uint8_t *)
    int32_t ae_axis_project(ae_axis *, int32_t, int32_t)
    void ae_bin(const ae_rows *, ae_frame, int, uint16_t *)
    void ae_fold(const ae_rows *, const uint16_t *, ptrdiff_t, int, int, uint16_t *)
    void ae_develop(const ae_rows *, uint16_t *, int, int, int, int16_t *)
    void ae_blend(const ae_rows *, const int16_t *, int16_t *, int, int)
    void ae_tile_shift(const ae_rows *, const int16_t *, const int16_t *, const int16_t *,
                       int, int, int32_t *)
    void ae_tile_match(const ae_rows *, const uint16_t *, ptrdiff_t, const int16_t *, int, int,
                       int, int32_t *)


TILE = AE_TILE
TEMPLATE_DELTA = AE_TEMPLATE_DELTA


def vector_path():
    return ae_path_name(ae_best_path()).decode()


def fine_bin(bin):
    return max(bin // 2, 1)


cdef class _Kernel:
    cdef const ae_rows *path
    cdef int width, height

    def __init__(self, shape, plain):
        self.height, self.width = shape
        if not (0 < self.width <= AE_MAX_SIDE and 0 < self.height <= AE_MAX_SIDE):
            raise ValueError(f"each side must be 1 to {AE_MAX_SIDE} pixels, not {shape}")
        self.path = ae_plain_path() if plain else ae_best_path()

    cdef ae_frame checked(self, const uint8_t[:, :] pixels) except *:
        if pixels is None or pixels.shape[0] != self.height or pixels.shape[1] != self.width:
            raise ValueError(f"expected a {self.width}x{self.height} frame")
        if self.width > 1 and pixels.strides[1] != 1:
            raise ValueError("the pixels of a row must be adjacent in memory")
        return ae_frame(&pixels[0, 0], pixels.strides[0], self.width, self.height)


cdef class Plim(_Kernel):
    cdef readonly object impression, active, credit
    cdef uint8_t[:, ::1] _impression, _active, _credit
    cdef ae_plim_rule rule

    def __init__(self, first, *, alpha=10, two_sided=False, plain=False):
        super().__init__(first.shape, plain)
        self.rule = ae_plim_rule(1, alpha, two_sided)
        self._impression = self.impression = np.array(first, np.uint8, order="C")
        self._active = self.active = np.zeros(first.shape, np.uint8)
        self._credit = self.credit = np.zeros(first.shape, np.uint8)

    def update(self, const uint8_t[:, :] pixels, uint8_t step=1):
        cdef ae_frame frame = self.checked(pixels)
        cdef int32_t level
        self.rule.step = step
        with nogil:
            level = ae_plim(self.path, frame, self.rule, &self._impression[0, 0],
                            &self._active[0, 0])
        return level

    def learn(self, uint8_t decay):
        cdef int32_t size
        with nogil:
            size = ae_template(self.path, &self._active[0, 0], &self._credit[0, 0],
                               self.width * self.height, decay)
        return size


cdef class EdgeCentroid(_Kernel):
    cdef readonly object map
    cdef uint8_t[:, ::1] _map
    cdef int16_t[::1] scratch
    cdef ae_edges edges

    def __init__(self, shape, *, plain=False):
        super().__init__(shape, plain)
        self._map = self.map = np.zeros(shape, np.uint8)
        self.scratch = np.empty(ae_edge_scratch_size(self.width, self.height), np.int16)

    def locate(self, const uint8_t[:, :] pixels, box=None):
        cdef ae_frame frame = self.checked(pixels)
        cdef ae_box inner
        inner.left, inner.top, inner.right, inner.bottom = box or (0, 0, self.width, self.height)
        if not (0 <= inner.left < inner.right <= self.width
                and 0 <= inner.top < inner.bottom <= self.height):
            raise ValueError(f"the box {box} is empty or outside the frame")
        with nogil:
            self.edges = ae_edge_centroid(self.path, frame, inner, &self.scratch[0],
                                          &self._map[0, 0])
        return self.edges.x / 4096.0, self.edges.y / 4096.0

    @property
    def thresholds(self):
        return self.edges.low / 2.0, self.edges.high / 2.0


cdef class Axis:
    cdef ae_axis axis

    def project(self, double vx, double vy):
        if not (abs(vx) <= <int>AE_MAX_SIDE and abs(vy) <= <int>AE_MAX_SIDE):
            raise ValueError(f"a velocity must be within {AE_MAX_SIDE} pixels a frame")
        return ae_axis_project(&self.axis, round(vx * 4096), round(vy * 4096)) / 4096.0


cdef class TileMatch(_Kernel):
    cdef readonly object sums, filters
    cdef readonly int summed, side, top, left
    cdef uint16_t[:, ::1] _sums
    cdef int16_t[::1] _filters
    cdef int bin, rows, columns

    def __init__(self, shape, bin, side, corner, grid, *, plain=False):
        super().__init__(shape, plain)
        if bin not in (1, 2) or side not in (AE_TILE, 2 * AE_TILE):
            raise ValueError(f"bin must be 1 or 2, and side 8 or 16, not {bin} and {side}")
        self.bin, self.side = bin, side
        (self.top, self.left), (self.rows, self.columns) = corner, grid
        small = (self.height // bin, self.width // bin)
        if not all(0 <= at < at + side * n <= most for at, n, most in zip(corner, grid, small)):
            raise ValueError(f"the tiles do not lie within a frame of {shape}")
        self._sums = self.sums = np.zeros(small, np.uint16)
        self.filters = np.zeros((*grid, 2, side, side), np.int16)
        self._filters = self.filters.ravel()

    def add(self, const uint8_t[:, :] pixels):
        cdef ae_frame frame = self.checked(pixels)
        if self.summed + self.bin * self.bin > AE_MAX_SUMMED // 4:
            return
        with nogil:
            ae_bin(self.path, frame, self.bin, &self._sums[0, 0])
        self.summed += self.bin * self.bin

    def match(self):
        cdef int32_t[:, :, ::1] out = np.empty((2, self.rows, self.columns), np.int32)
        with nogil:
            ae_tile_match(self.path, &self._sums[self.top, self.left], self._sums.shape[1],
                          &self._filters[0], self.side, self.columns, self.rows, &out[0, 0, 0])
        return out.base

    def clear(self):
        memset(&self._sums[0, 0], 0, self.sums.nbytes)
        self.summed = 0


cdef class TileShift(_Kernel):
    cdef readonly object fields
    cdef readonly TileMatch fine
    cdef int32_t[:, :, ::1] _fields
    cdef uint16_t[:, ::1] sums
    cdef int16_t[:, :, ::1] pictures
    cdef int16_t[:, ::1] reference
    cdef object _pictures
    cdef int summed, newest
    cdef bint started

    def __init__(self, shape, bin, *, plain=False):
        super().__init__(shape, plain)
        if bin not in (1, 2, 4):
            raise ValueError(f"bin must be 1, 2 or 4, not {bin}")
        small = (self.height // bin, self.width // bin)
        grid = [(side - 2 * AE_TILE_MARGIN) // AE_TILE for side in small]
        if min(grid) < 1:
            raise ValueError(f"a frame of {shape} holds no tile")
        self._fields = self.fields = np.zeros((AE_TILE_FIELDS, *grid), np.int32)
        self.sums = np.zeros(small, np.uint16)
        self.pictures = self._pictures = np.zeros((2, *small), np.int16)
        self.reference = np.zeros(small, np.int16)
        finer = fine_bin(bin)
        zoom = bin // finer
        corner = [(side - AE_TILE * count) // 2 * zoom for side, count in zip(small, grid)]
        self.fine = TileMatch(shape, finer, AE_TILE * zoom, corner, grid, plain=plain)

    @property
    def gathered(self):
        return self.sums.base, 255 * self.summed

    @property
    def picture(self):
        return self._pictures[self.newest]

    @property
    def steady_picture(self):
        return self.reference.base

    def take(self):
        cdef int height = self.sums.shape[0], width = self.sums.shape[1]
        cdef uint16_t[:, ::1] fine = self.fine._sums
        if self.fine.side == AE_TILE:
            self.sums[:], self.summed = fine, self.fine.summed
        else:
            with nogil:
                ae_fold(self.path, &fine[0, 0], fine.shape[1], width, height, &self.sums[0, 0])
            self.summed = 4 * self.fine.summed

    def measure(self):
        if not self.summed:
            raise ValueError("no frame was added")
        cdef int height = self.sums.shape[0], width = self.sums.shape[1]
        cdef int16_t *before = &self.pictures[self.newest, 0, 0]
        cdef int16_t *after = &self.pictures[1 - self.newest, 0, 0]
        with nogil:
            ae_develop(self.path, &self.sums[0, 0], self.summed, width, height, after)
            if not self.started:
                ae_blend(self.path, after, &self.reference[0, 0], width * height, 0)
                before = after
            ae_tile_shift(self.path, before, after, &self.reference[0, 0], width, height,
                          &self._fields[0, 0, 0])
        self.newest, self.summed, self.started = 1 - self.newest, 0, True

    def blend(self, int shift):
        if not 0 <= shift <= 7:
            raise ValueError(f"shift must be 0 to 7, not {shift}")
        with nogil:
            ae_blend(self.path, &self.pictures[self.newest, 0, 0], &self.reference[0, 0],
                     self.sums.shape[0] * self.sums.shape[1], shift)
