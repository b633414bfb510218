from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

core = Extension(
    "apnea_edge.kernels._core",
    sources=["apnea_edge/kernels/_core.pyx", *sorted(glob("csrc/*.c"))],
    depends=sorted(glob("csrc/*.h")),
    include_dirs=["csrc"],
    # Python's own flags make signed sums wrap, which slows the loops. None of ours overflows.
    extra_compile_args=["-O3", "-std=gnu11", "-funroll-loops", "-fno-wrapv"],
)

blocks = Extension(
    "apnea_edge.papers.yang._blocks",
    sources=["apnea_edge/papers/yang/_blocks.pyx"],
    extra_compile_args=["-O3", "-fno-trapping-math"],  # or a choice between floats stays a branch
)

setup(ext_modules=cythonize([core, blocks], build_dir="build"))
