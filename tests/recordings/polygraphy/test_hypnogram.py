import edfio
import pytest

from apnea_edge.errors import InputError
from apnea_edge.recordings.polygraphy.hypnogram import read_hypnogram
from apnea_edge.sleep_stages import Sleep

EXPECTED = [Sleep.WAKE, Sleep.NREM, Sleep.NREM, Sleep.UNKNOWN, Sleep.REM, Sleep.UNKNOWN]


def epochs(path):
    return read_hypnogram(path)[0].at(range(15, 180, 30)).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "onset_s,stage\n0,Wake\n30,N1\n60,N3\n90,A\n120,REM",
        "Night 1\nStage;Onset\nw;0,0\nS2;30,0\n\nMovement;90,0\nr;120,0",
        "onset_s,stage\n120,5\n0,0\n30,4\n90,-1",
        "onset,duration,stage\n0,30,W\n30,60,N2\n120,30,R",
        "time,sleep stage\n23:59:30,W\n00:00:00,Light\n00:01:00,?\n00:01:30,R",
    ],
)
def test_csv_stages_in_their_usual_spellings(tmp_path, text):
    (path := tmp_path / "stages.csv").write_text(text)
    assert epochs(path) == EXPECTED


@pytest.mark.parametrize("first", [0, 1])
def test_numbered_epochs_last_30_s(tmp_path, caplog, first):
    rows = [f"{at},{stage},0.9" for at, stage in enumerate(["W", "N1", "N3", "ART", "R"], first)]
    (path := tmp_path / "stages.csv").write_text("\n".join(["epoch,Stage,Confidence", *rows]))
    assert epochs(path) == EXPECTED
    assert "each is taken to last 30 s" in caplog.text


def test_edf_stages_among_other_annotations(tmp_path):
    notes = [(0, 30, "Sleep stage W"), (30, 60, "Sleep stage 4"), (33, 0, "Lights off")]
    notes += [(90, 30, "Sleep stage ?"), (120, 30, "Sleep stage R"), (125, 12, "Hypopnea")]
    path = tmp_path / "stages.edf"
    edfio.Edf([], annotations=[edfio.EdfAnnotation(*note) for note in notes]).write(path)
    assert epochs(path) == EXPECTED


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,W\n30,Dozing", "'Dozing' is no stage"),
        ("0,N2\n30,\ufffd\ufffd", "is no stage"),
        ("0,0\n30,2\n60,4", "deep sleep or REM"),
        ("0,W\n30,W", "no stage of sleep"),
        ("0,W\n,N2", "has no time"),
        ("soon,W\n" + "".join(f"{30 * at},N2\n" for at in range(1, 120)), "line 2: 'soon'"),
        ("0,Dozing\n" + "".join(f"{30 * at},N2\n" for at in range(1, 120)), "line 2: 'Dozing'"),
    ],
)
def test_doubtful_stages_are_refused(tmp_path, rows, cause):
    (path := tmp_path / "stages.csv").write_text("onset_s,stage\n" + rows)
    with pytest.raises(InputError, match=cause):
        read_hypnogram(path)
