import av
import numpy as np
import pytest
from av.video.reformatter import ColorRange

from apnea_edge.frames.pixels import grey


@pytest.mark.parametrize("width", [160, 174])
@pytest.mark.parametrize("levels", [ColorRange.UNSPECIFIED, ColorRange.MPEG, ColorRange.JPEG])
def test_a_usb_cameras_picture_is_as_grey_as_ffmpeg_would_make_it(width, levels):
    packed = np.random.default_rng(width).integers(0, 256, (120, width, 2), np.uint8)
    frame = av.VideoFrame.from_ndarray(packed, "yuyv422")
    frame.color_range = levels
    assert np.array_equal(grey(frame), frame.reformat(format="gray").to_ndarray())
