"""The device's side of each oximeter protocol, and a pseudo-terminal to speak it on."""

import os
import select
import tty


def five_bytes(spo2, pulse, flags=0):
    return bytes([0x85 | flags, 50, 0x07 | pulse >> 7 << 6, pulse & 0x7F, spo2])


def contec(spo2, pulse, flags=0):
    data = [0x04 | flags, 0x13, 0x12, pulse, spo2, 0xFF, 0xFF]
    tops = sum(byte >> 7 << at for at, byte in enumerate(data))
    return bytes([0x01, 0x80 | tops, *(byte | 0x80 for byte in data)])


def nonin(spo2, pulse, flags=0):
    return bytes([0x80 | pulse >> 7, pulse & 0x7F, spo2, flags])


def masimo(spo2, pulse, flags=0x800):
    values = f"SPO2={spo2:03}% BPM={pulse:03} PI=03.60% ALARM=0000 EXC={flags:06X}"
    return f"01/01/20 22:47:45 SN=0000000001 {values}\r\n".encode()


PACKETS = {
    "berrymed": five_bytes,
    "cms50": five_bytes,
    "contec": contec,
    "masimo": masimo,
    "nonin": nonin,
}
PROBE_OFF = {"berrymed": 0x20, "cms50": 0x10, "contec": 0x80, "masimo": 0x820, "nonin": 0x08}


def a_second_of(protocol, spo2, pulse, *flags):
    return PACKETS[protocol](spo2, pulse, *flags) * (1 if protocol in ("masimo", "nonin") else 60)


class Cable:
    """A serial port at `path` that can be pulled out and plugged in again."""

    def __init__(self, path):
        self.path, self._ends = path, ()
        self.plug_in()

    def plug_in(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def pull_out(self):
        self.path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def send(self, data):
        os.write(self._ends[0], data)

    def received(self):
        ready, _, _ = select.select(self._ends[:1], [], [], 0)
        return os.read(self._ends[0], 4096) if ready else b""
