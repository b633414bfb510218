import getpass

import pytest

from board.prepare.places import Places


@pytest.fixture
def places(tmp_path):
    (tmp_path / "boot").mkdir()
    folders = (tmp_path / name for name in ("boot", "run", "kept", "serial-number"))
    return Places(*folders, user=getpass.getuser())
