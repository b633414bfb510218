from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

core = Extension(
    "apnea_edge.kernels._core",
    sources=["apnea_edge/kernels/_core.pyx", *sorted(glob("csrc/*.c"))],
    depends=sorted(glob("csrc/*.h")),
    include_dirs=["csrc"],
    extra_compile_args=["-O3", "-std=gnu11"],
)

setup(ext_modules=cythonize([core], build_dir="build"))
