"""A zip file to send with a question. It is made of text alone: no picture, and no history."""

import io
import json
import platform
import subprocess
import zipfile
from importlib.metadata import distributions

from .redaction import public_text

JOURNALS = {
    "monitor.log": ["--unit=apnea-edge"],
    "kernel.log": ["--dmesg", "--priority=warning"],  # undervoltage, the card and the camera
}
LINES = 2000


def bundle(tables: dict[str, object]) -> bytes:
    texts = {f"{name}.json": json.dumps(_public(table), indent=2) for name, table in tables.items()}
    texts |= {name: public_text(_journal(choice)) for name, choice in JOURNALS.items()}
    packages = sorted({f"{each.name} {each.version}" for each in distributions()}, key=str.lower)
    system = [platform.platform(), f"Python {platform.python_version()}"]
    texts["versions.txt"] = "\n".join(system + packages)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in texts.items():
            entry = zipfile.ZipInfo(name)  # undated, since zip refuses a clock that says 1970
            archive.writestr(entry, text + "\n", zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _public(value: object) -> object:
    if isinstance(value, dict):
        return {key: _public(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_public(each) for each in value]
    return public_text(value) if isinstance(value, str) else value


def _journal(choice: list[str]) -> str:
    command = ["journalctl", "--no-pager", "--no-hostname", f"--lines={LINES}", *choice]
    try:
        done = subprocess.run(command, capture_output=True, timeout=30, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"The journal could not be read: {error}"
    return (done.stderr + done.stdout).decode(errors="replace")
