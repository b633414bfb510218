"""The camera's own motion, as an affine map fitted to all the tiles.

Taking out a shake that is not there would make a still chest seem to move, so it must be proved.
"""

import numpy as np

from ...signals import Floats, Mask
from .. import grid

SUSPECT_PX = 0.04  # a step of the camera this large is checked at once
SURE = 5  # the squared size of a shake, over its noise, from which it is believed
CONSENT = 0.3  # from -1 if every tile stands still, to 1 if every tile goes along
SHAKE_LEFT = 0.02  # the share that may survive its removal
SMEAR = 0.03  # and steeply more past a pixel, since a large shake smears the reference


def _energy(vectors: Floats) -> Floats:
    return np.asarray(vectors[0] ** 2 + vectors[1] ** 2)


class Shake:
    def __init__(self, shape: tuple[int, ...], leak: float) -> None:
        self._own: Mask = np.zeros(shape, bool)
        self.noise = 1.0  # a still tile's mean squared position
        self._leak = leak
        self._unrest = np.ones(shape, np.float32)
        self._gain = np.zeros(shape, np.float32)  # in stillness, from removing the shake
        self._promised = np.zeros_like(self._gain)
        self._raw = np.zeros((2, *shape), np.float32)  # positions, with the shake left in
        self._camera = np.zeros(6, np.float32)  # its position
        self._power = self._proof = 0.0
        self.last: Floats | None = None  # what was last removed from each tile, in pixels

    @property
    def unsteady_px(self) -> float:
        """The noise that shake may still leave in a measurement."""
        return SHAKE_LEFT * float(self._power**0.5) + SMEAR * self._power**2

    @property
    def shaken_energy(self) -> Floats:
        """Each tile's squared position, with the shake left in."""
        return _energy(self._raw)

    def exempt(self, tiles: Mask) -> None:
        """These are known to move by themselves, and tell nothing of the camera."""
        self._own = tiles

    def forget(self) -> None:
        self._raw[:] = self._camera[:] = self._power = 0

    def refresh(self, root: Floats, texture: Floats) -> None:
        """Take up the tiles' textures, and weigh the tiles anew."""
        x, y = grid.places(texture.shape)
        self._to_tiles = np.concatenate([root, root * x, root * y]).reshape(6, -1)
        self._boldness = 1 + texture / (30 * grid.middle(texture))
        self._unrest += 0.25 * (self._stray() - self._unrest)
        self.noise = max(grid.middle(self._unrest), 0.01)
        self._weigh(self._unrest)

    def removed(self, step: Floats) -> Floats:
        self._raw *= self._leak
        self._raw += step
        self._camera *= self._leak
        moved = self._to_camera @ step.ravel()
        if moved @ moved > SUSPECT_PX**2:  # or has one bold thing just begun to move?
            self._weigh(np.maximum(self._unrest, self._stray() / 3))
            moved = self._to_camera @ step.ravel()
        self._camera += moved
        power = float(self._camera[:2] @ self._camera[:2])
        self._power += (power - self._power) * (0.5 if power > self._power else 0.1)
        trust, self.last = self._trust(), None
        if trust:
            (x, y), terms = grid.places(self._own.shape), trust * moved.reshape(3, 2, 1, 1)
            self.last = terms[0] + terms[1] * x + terms[2] * y
        return step - self._on_tiles(trust * moved) if trust else step

    def _on_tiles(self, camera: Floats) -> Floats:
        return np.asarray(camera @ self._to_tiles).reshape(self._raw.shape)

    def _stray(self) -> Floats:
        """How far each tile is from either standing still or moving with the camera."""
        return np.minimum(_energy(self._raw), _energy(self._raw - self._on_tiles(self._camera)))

    def _weigh(self, unrest: Floats) -> None:
        """Shake is what most of the frame's area does, however bold a curtain's pattern is."""
        unrest, floor = np.maximum(unrest, grid.blurred(unrest)), self.noise * self._boldness
        weight = 1 / (floor + unrest * (1 + unrest / (2 * floor)))
        weight[self._own] *= 0.01
        self._say = weight * floor
        weighted = (self._to_tiles.reshape(6, 2, -1) * weight.ravel()).reshape(6, -1)
        self._normal = weighted @ self._to_tiles.T + np.eye(6, dtype=np.float32)
        self._to_camera = np.linalg.inv(self._normal) @ weighted

    def _trust(self) -> float:
        """On a steady mount the fit is only noise, a curtain, or the breathing itself."""
        proof = float(self._camera @ self._normal @ self._camera)
        self._proof += (proof - self._proof) * (0.3 if proof > 3 * self._proof + SURE else 0.05)
        if self._proof <= SURE:
            return 0
        # Each tile votes by how much stiller it gets, against how much a true shake would give.
        shaken = self._on_tiles(self._camera)
        self._gain += 0.1 * (_energy(self._raw) - _energy(self._raw - shaken) - self._gain)
        self._promised += 0.1 * (_energy(shaken) - self._promised)
        votes = np.vdot(self._say, self._gain.clip(-self.noise, self.noise))
        consent = float(votes / (np.vdot(self._say, np.minimum(self._promised, self.noise)) + 1e-6))
        return min(max(5 * (consent - CONSENT), 0), 1) * (1 - (SURE / self._proof) ** 2)
