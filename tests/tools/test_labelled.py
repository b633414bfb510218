"""AIR-400 itself is not used. The stand-in has its layout, with simulated videos."""

import sys

import av
import numpy as np
import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.sim import Crib
from tools.evaluate.breathing import labelled
from tools.evaluate.breathing._labels import Labelled, find


@pytest.fixture
def write_waveform():
    h5py = pytest.importorskip("h5py")

    def write(path, wave, name="respiration"):
        path.parent.mkdir(parents=True, exist_ok=True)
        with h5py.File(path, "w") as file:
            file[name] = wave

    return write


@pytest.fixture
def run(monkeypatch, capsys):
    def rows(*arguments):
        monkeypatch.setattr(sys, "argv", ["labelled", *map(str, arguments)])
        labelled.main()
        out, err = capsys.readouterr()
        cells = [line[2:-2].split(" | ") for line in out.splitlines() if line.startswith("|")]
        return {name.strip("`*"): rest for name, *rest in cells[2:]}, err

    return rows


def film(path, rate_bpm, motion_px=1):
    crib = Crib(1, rate_bpm=rate_bpm, motion_px=motion_px).breathes(30)
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as file:
        stream = file.add_stream("libx264", rate=10, options={"crf": "12", "preset": "ultrafast"})
        stream.width, stream.height = crib.size
        for frame in crib.frames():
            file.mux(stream.encode(av.VideoFrame.from_ndarray(frame.pixels, "gray")))
        file.mux(stream.encode(None))
    return crib.efforts()[1]


def test_both_layouts_of_the_benchmark_are_scored(tmp_path, write_waveform, run):
    old, new = tmp_path / "AIR_125/S01", tmp_path / "AIR_400/S01"
    write_waveform(old / "001.hdf5", film(old / "001.mp4", 24))
    write_waveform(new / "out/001.hdf5", film(new / "001.mp4", 48)[::5])
    write_waveform(new / "out/002.hdf5", film(new / "002.mp4", 36, motion_px=0))
    (new / "003.mp4").touch()
    (new / "._001.mp4").touch()
    rows, warnings = run(tmp_path)
    assert list(rows) == ["AIR_125/S01", "AIR_400/S01", "All"]
    read, time, error, guess_on_read, guess_on_all = rows["All"]
    assert read == "2 of 3 (67%)" and 20 < int(time[:-1]) < 67
    assert float(error) < 2
    assert (float(guess_on_read), float(guess_on_all)) == approx((12, 8), abs=0.6)
    assert warnings == f"{new / '003.mp4'}: left out, as it has no label\n"


def test_a_wrong_rate_in_a_table_shows_as_an_error(tmp_path, run):
    film(tmp_path / "nap.mp4", 40)
    (tmp_path / "rates.csv").write_text("\ufeffvideo, rate_bpm\r\nnap.mp4, 30\r\n", "utf-8")
    rows, _ = run(tmp_path)
    assert float(rows["All"][2]) == approx(10, abs=2)


@pytest.mark.parametrize("hz", [5, 30, 256])
@pytest.mark.parametrize("rate", [19, 23.5, 55])
def test_a_waveform_of_pulses_gives_its_rate_at_any_sampling(tmp_path, hz, rate):
    phase = np.arange(60 * hz) / hz * rate / 60 % 1
    wave = np.exp(-(((phase - 0.5) / 0.15) ** 2))
    assert Labelled(tmp_path, wave).rate_bpm(60, "infant") == approx(rate, abs=0.2)


def test_a_waveform_too_coarse_for_a_rate_is_refused(tmp_path):
    with pytest.raises(InputError, match="too short or coarse"):
        Labelled(tmp_path, np.arange(20.0)).rate_bpm(60, "infant")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "the first line must be video,rate_bpm"),
        ("video,rate_bpm\n", "no video has a row"),
        ("video,rate_bpm\na.mp4\n", "line 2: the rate must be a number"),
        ("video,rate_bpm\na.mp4,nan\n", "line 2: the rate must be a number"),
        ("video,rate_bpm\nb.mp4,30\n", "line 2: there is no video 'b.mp4'"),
        ("video,rate_bpm\na.mp4,30\na.mp4,31\n", "line 3: 'a.mp4' is listed twice"),
        ("video,rate_bpm\na.mp4,30\n", "a.mp4: the file is empty"),
    ],
)
def test_a_bad_table_or_video_gets_one_error(tmp_path, run, table, cause):
    (tmp_path / "a.mp4").touch()
    (tmp_path / "rates.csv").write_text(table)
    with pytest.raises(SystemExit, match=cause):
        run(tmp_path)


@pytest.mark.parametrize(
    ("name", "wave", "cause"),
    [
        ("pulse", [0, 1], "no numbers named 'respiration'"),
        ("respiration", "words", "no numbers named 'respiration'"),
        ("respiration", [1, 1], "finite numbers that vary"),
        ("respiration", [0, np.nan], "finite numbers that vary"),
        ("respiration", np.eye(3), "one row"),
    ],
)
def test_a_bad_waveform_is_named(tmp_path, write_waveform, name, wave, cause):
    (tmp_path / "1.mp4").touch()
    write_waveform(tmp_path / "1.hdf5", wave, name)
    with pytest.raises(InputError, match=f"1.hdf5: .*{cause}"):
        find(tmp_path)
