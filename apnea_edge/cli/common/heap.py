import ctypes
import platform

M_ARENA_MAX = -8  # from malloc.h


def share_between_threads() -> None:
    """Or each thread reserves 64 MB of addresses, and keeps what it frees to itself."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
