"""Draws what the photos lack: rails, nests, blankets and toys, under a night light."""

import cv2
import numpy as np
from numpy.random import Generator

from apnea_edge.signals import Floats, Pixels
from apnea_edge.sim import drawing
from apnea_edge.sim.drawing import Image
from apnea_edge.vision.room.locator import HEIGHT, WIDTH

from .cloth import Wardrobe
from .packages import Pictures

SIZE = np.array([WIDTH, HEIGHT])
Y, X = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)

Odds = tuple[float, ...]  # of an emptied bed, plain cloth, a print, a texture and a photo
BEDDING: Odds = 0.3, 0.15, 0.46, 0.06, 0.03
BLANKET: Odds = 0.3, 0.4, 0.3, 0, 0
CLUTTER: Odds = 0.15, 0.07, 0.08, 0.2, 0.5


def rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def placing(linear: Floats, source: Floats, target: Floats) -> Floats:
    """The affine map that takes the point `source` to `target`."""
    return np.column_stack([linear, target - linear @ source])


def warped(picture: Image, affine: Floats, border: int = cv2.BORDER_REFLECT) -> Image:
    if (scale := float(np.linalg.norm(affine[:, :2], axis=0).min())) < 0.7:
        picture = cv2.GaussianBlur(picture, (0, 0), 0.35 / scale)
    return cv2.warpAffine(picture, affine, (WIDTH, HEIGHT), borderMode=border).astype(np.float32)


def blend(canvas: Image, layer: Image | float, alpha: Image) -> None:
    canvas += alpha * (layer - canvas)


class Nursery:
    """Each method paints over a canvas of grey levels."""

    def __init__(
        self, random: Generator, beds: list[Pixels], wardrobe: Wardrobe, pictures: Pictures
    ) -> None:
        self._random, self._things, self._photos = random, pictures.things, pictures.photos
        plain, prints = (
            [cv2.convertScaleAbs(each, alpha=110) for each in bank]
            for bank in (wardrobe.plain, wardrobe.prints)
        )
        self._banks = beds, plain, prints, pictures.textures, pictures.photos

    def fabric(self, level: float, odds: Odds = BEDDING) -> Image:
        """A frame full of one stuff, about a grey level."""
        random = self._random
        kind = random.choice(len(odds), p=odds)
        picture = self._banks[kind][random.integers(len(self._banks[kind]))]
        angle = random.uniform(0, 7) if random.random() < 0.6 else random.integers(4) * np.pi / 2
        linear = rotation(angle) * random.uniform(0.5, 1.4) * random.uniform(0.8, 1.25, 2)
        middle = random.uniform(0.2, 0.8, 2) * picture.shape[::-1]
        layer = warped(picture, placing(linear, middle, self.place())) + 10
        if kind == 2:  # a print lies on something creased
            return np.asarray(layer * self.fabric(level / layer.mean(), (0.5, 0.5, 0, 0, 0)))
        return np.asarray(layer * np.float32(level / layer.mean()))

    def thing(self, canvas: Image, centre: Floats, size: float, upright: bool = False) -> Image:
        """Furniture, a plant, a toy or a machine. Returns what it covers."""
        random = self._random
        linear = rotation(random.normal(0, 0.05 if upright else 3)) * size / 128
        linear *= random.uniform(0.8, 1.25, 2) * [random.choice([-1, 1]), 1]
        thing = self._things[random.integers(len(self._things))]
        grey, alpha = cv2.split(warped(thing, placing(linear, np.full(2, 64), centre), 0))
        grey = grey * random.uniform(0.5, 1.1) + random.uniform(0, 60)
        if random.random() < 0.4:
            grey *= np.sqrt(self.fabric(1))
        return self.lay(canvas, grey, alpha / 255)

    def lay(self, canvas: Image, grey: Image, alpha: Image) -> Image:
        """Paint something with the shadow that it casts. Returns what it covers."""
        random = self._random
        shadow = np.roll(cv2.blur(alpha, (7, 7)), random.integers(-2, 3, 2), (0, 1))
        canvas *= 1 - max(random.uniform(-0.15, 0.55), 0) * shadow
        blend(canvas, grey, alpha)
        return alpha

    def patch(self, canvas: Image, centre: Floats) -> Image:
        """A rectangle of something else, as a window or a screen is. Returns what it covers."""
        random = self._random
        other = self.fabric(random.uniform(40, 190), CLUTTER)
        wide, tall = random.uniform(10, 46), random.uniform(10, 46)
        if random.random() < 0.4:  # a whole view, shrunk
            photo = self._photos[random.integers(len(self._photos))]
            linear = rotation(random.integers(4) * np.pi / 2) * random.uniform(0.2, 0.55)
            middle = random.uniform(0.3, 0.7, 2) * photo.shape[::-1]
            other = warped(photo, placing(linear, middle, centre))
        if random.random() < 0.2:
            other *= self.pleats()
        elif random.random() < 0.45:
            self.thing(other, centre, 2 * max(wide, tall))
        alpha: Image = ((np.abs(X - centre[0]) < wide) & (np.abs(Y - centre[1]) < tall)).astype(
            "f4"
        )
        blend(canvas, other, alpha)
        return alpha

    def pleats(self) -> Image:
        """The shading of a curtain or of blinds."""
        random = self._random
        folds = drawing.blotches(random, WIDTH, WIDTH, random.uniform(1.5, 8), 150)
        folds = folds if random.random() < 0.75 else folds.T
        return np.asarray(np.exp(random.uniform(0.08, 0.35) * folds[:HEIGHT]))

    def shadows(self, canvas: Image) -> None:
        """The soft shadows of plants, furniture and slats, or the sunlight between them."""
        random, shade = self._random, np.zeros((HEIGHT, WIDTH), np.float32)
        for _ in range(random.integers(1, 6)):
            if random.random() < 0.5:
                cover = self.thing(shade.copy(), self.place(), random.uniform(50, 220))
            else:
                cover = self._sprig(self.place(), random.uniform(25, 110))
            shade = np.maximum(shade, cover * random.uniform(0.5, 1))
        soft = cv2.GaussianBlur(shade, (0, 0), random.uniform(0.6, 4))
        canvas *= np.exp(random.uniform(0.08, 0.6) * random.choice([-1, -1, -1, 1]) * soft)

    def plant(self, canvas: Image, centre: Floats, size: float) -> None:
        """Overlapping leaves or petals."""
        random, level = self._random, self._random.uniform(30, 220)
        for _ in range(random.integers(2, 7)):
            cover = self._sprig(random.normal(centre, size / 6), size * random.uniform(0.3, 0.7))
            self.lay(canvas, self.fabric(level * random.uniform(0.6, 1.3), CLUTTER), cover)

    def _sprig(self, root: Floats, length: float) -> Image:
        """What a bent stem covers, with a leaf on each side at every step."""
        random, mask = self._random, np.zeros((HEIGHT, WIDTH), np.uint8)
        count, slender = int(2 * 8 ** random.random()), random.uniform(0.5, 1.2)
        leaf, heading, bend = (
            length * random.uniform(0.1, 0.3),
            random.uniform(0, 7),
            random.normal(),
        )
        for step in range(count):
            along = heading + bend * step / count
            root = root + length / count * rotation(along)[:, 0]
            for turn in along + random.normal([-0.9, 0.9], 0.15):
                half = leaf * random.uniform(0.6, 1)
                middle = (root + half * rotation(turn)[:, 0]).tolist()
                axes = 2 * half, max(slender * min(length / count, 1.5 * half), 1)
                cv2.ellipse(mask, (middle, axes, np.degrees(turn)), (255,), -1, cv2.LINE_AA)
        return np.asarray(mask / np.float32(255))

    def room(self) -> Image:
        """Walls, a floor, windows and furniture."""
        random = self._random
        canvas = self.fabric(random.uniform(50, 190), CLUTTER)
        if random.random() < 0.35:
            return canvas
        blend(canvas, float(canvas.mean()), np.float32(random.random() ** 0.5) + 0 * X)
        down, _ = self.axes(self.place(), random.normal(np.pi / 2, 0.2))
        blend(canvas, self.fabric(random.uniform(40, 190), CLUTTER), np.clip(down, 0, 1))
        for _ in range(random.integers(3)):
            self.patch(canvas, self.place())
        for size in sorted(25 * 8 ** random.random(random.integers(1, 9)), reverse=True):
            self.thing(canvas, self.place(), size, upright=True)
        return canvas

    def place(self) -> Floats:
        return np.asarray(self._random.random(2) * SIZE)

    def axes(self, centre: Floats, angle: float) -> tuple[Image, Image]:
        """Each pixel's distance from the centre, along a direction and across it."""
        x, y = X - float(centre[0]), Y - float(centre[1])
        cos, sin = float(np.cos(angle)), float(np.sin(angle))
        return x * cos + y * sin, y * cos - x * sin

    def wobble(self, grain: float) -> Image:
        return drawing.blotches(self._random, WIDTH, HEIGHT, grain, grain)

    def rails(self, canvas: Image, distance: float) -> None:
        """One side of a crib in perspective, and the room behind it."""
        random, level = self._random, float(canvas.mean())
        out, along = self.axes(SIZE / 2, random.uniform(0, 7))
        out = (out - distance) * (1 + along * random.uniform(-0.003, 0.003))
        tall, pitch = random.uniform(18, 60), random.uniform(0.8, 2.6)
        slant = (along + out * random.uniform(-0.8, 0.8)) / (1 + np.abs(out) * random.random() / 90)
        bars = np.clip(0.5 + pitch * (np.sin(slant / pitch) - random.uniform(-0.2, 0.5)), 0, 1)
        beams = np.clip(random.uniform(1, 4) - np.abs(np.abs(out - tall / 2) - tall / 2), 0, 1)
        blend(canvas, self.fabric(level * random.uniform(0.2, 0.9), CLUTTER), np.clip(out, 0, 1))
        wood = level * random.choice([0.35, 1.0, 1.15, 1.4])
        blend(canvas, wood, np.maximum(bars * ((out > 0) & (out < tall)), beams))

    def nest(self, canvas: Image, centre: Floats, angle: float, length: float) -> None:
        """A padded rim, or a basket."""
        random = self._random
        along, across = self.axes(centre, angle)
        wide, thick = length * random.uniform(0.3, 0.5), length * random.uniform(0.04, 0.14)
        radius = np.hypot(np.maximum(np.abs(along) - length * random.uniform(0.2, 0.5), 0), across)
        off = (radius - wide + self.wobble(25)) / thick
        level = float(canvas.mean()) * random.uniform(0.8, 1.35)
        canvas *= 1 - random.uniform(0.1, 0.5) * np.clip(1.6 - np.abs(off), 0, 1)
        rim = self.fabric(level) * (1 - random.uniform(0, 0.3) * np.minimum(off**2, 1))
        blend(canvas, rim, np.clip(thick * (1 - np.abs(off)), 0, 1))

    def heap(self, canvas: Image, centre: Floats, radius: float) -> None:
        """A pillow, a toy or a blanket. Some have the soft seam that a pasted infant has."""
        random = self._random
        along, across = self.axes(centre, random.uniform(0, 7))
        along, across = np.abs(along), np.abs(across) * random.uniform(1, 2.2)
        distance = np.maximum(along, across) if random.random() < 0.3 else np.hypot(along, across)
        depth = radius * (1 + random.uniform(0, 0.2) * self.wobble(radius / 1.5 + 2)) - distance
        level = float(canvas.mean()) * random.uniform(0.5, 1.5)
        layer = self.fabric(level, CLUTTER) * (
            1 - random.uniform(0, 0.35) * np.clip(1 - depth / 7, 0, 1)
        )
        canvas *= 1 - random.uniform(0, 0.3) * np.clip(1 + depth / 4, 0, 1)
        blend(canvas, layer, np.clip(depth / random.uniform(1, 5), 0, 1))

    def blanket(self, canvas: Image, centre: Floats, angle: float, length: float) -> None:
        """From the chest or the hips down. `angle` points to the feet."""
        random = self._random
        along, across = self.axes(centre, angle + random.normal(0, 0.15))
        inward = np.minimum(
            along - length * random.uniform(-0.25, 0.12),
            length * random.uniform(0.3, 0.7) - np.abs(across),
        )
        inward = np.minimum(inward, length * random.uniform(0.55, 1.1) - along)
        inward += 0.03 * length * self.wobble(length / 3)
        cloth = self.fabric(float(canvas.mean()) * random.uniform(0.8, 1.25), BLANKET)
        bulge = cv2.blur(canvas, (9, 9)) - canvas.mean()  # the body shows through
        cloth += random.uniform(0, 0.35) * bulge
        canvas *= 1 - random.uniform(0, 0.35) * np.clip(1 + inward / 3, 0, 1)
        blend(canvas, cloth, np.clip(inward, 0, 1))

    def filmed(self, canvas: Image, night: bool) -> Pixels:
        random = self._random
        canvas = canvas * min(1, 255 / float(np.percentile(canvas[::4, ::4], 92) + 1))
        canvas = 200 * (np.maximum(canvas, 0) / 200) ** float(np.exp(random.normal(0, 0.3)))
        if night:
            along, across = self.axes(SIZE * random.uniform(0.25, 0.75, 2), 0)
            beam = 1 / (1 + (along**2 + across**2) / random.uniform(60, 200) ** 2)
            canvas = canvas * beam * random.uniform(0.15, 1) + random.uniform(0, 30)
            if random.random() < 0.2:  # something near the lamp
                out, _ = self.axes(SIZE / 2, random.uniform(0, 7))
                blend(canvas, 240, np.clip((out - random.uniform(70, 100)) / 5, 0, 1))
        canvas = cv2.GaussianBlur(canvas, (5, 5), random.uniform(0.2, 0.8))
        grain = random.standard_normal(canvas.shape, np.float32) * 2.5 * random.random() ** 3
        picture = np.clip(canvas + grain, 0, 255).astype(np.uint8)
        if random.random() < 0.25:
            quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(35, 90))]
            return np.asarray(cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], 0))
        return np.asarray(picture)
