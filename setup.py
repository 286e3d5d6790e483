"""Build the compiled inner loops, and install the GAP package inside the Python one."""

from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

kernels = Extension(
    "sage_chadamard.kernels._kernels",
    ["sage_chadamard/kernels/_kernels.pyx"],
    depends=glob("sage_chadamard/kernels/*.pxi") + glob("sage_chadamard/kernels/*.h"),
    include_dirs=["sage_chadamard/kernels"],
    extra_compile_args=["-O3", "-fno-math-errno"],
)
enumeration = Extension(
    "sage_chadamard.kernels._enumeration",
    ["sage_chadamard/kernels/enumeration/_enumeration.pyx"],
    depends=glob("sage_chadamard/kernels/enumeration/*.hpp"),
    include_dirs=["sage_chadamard/kernels/enumeration"],
    extra_compile_args=["-O3", "-std=c++17", "-fno-wrapv"],
)
solver = Extension(
    "sage_chadamard.kernels._solver",
    ["sage_chadamard/kernels/solver/_solver.pyx"],
    depends=glob("sage_chadamard/kernels/solver/*.hpp"),
    include_dirs=["sage_chadamard/kernels/solver"],
    extra_compile_args=["-O3", "-std=c++17", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=off"],
)
cover = Extension(
    "sage_chadamard.kernels._cover",
    ["sage_chadamard/kernels/cover/_cover.pyx"],
    depends=glob("sage_chadamard/kernels/cover/*.hpp"),
    include_dirs=["sage_chadamard/kernels/cover"],
    extra_compile_args=["-O3", "-std=c++17", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math"],
)

setup(
    packages=[
        *find_packages(include=["sage_chadamard*"]),
        "sage_chadamard.definitions.data",
        "sage_chadamard._gap",
        "sage_chadamard._gap.src",
        "sage_chadamard._gap.tst",
    ],
    package_dir={"sage_chadamard._gap": "gap"},
    package_data={
        "": ["*.g", "*.gd", "*.gi", "*.tst", "*.gz", "*.tsv", "*.json", "*.md", "*.txt", "*.pyi", "py.typed"]
    },
    include_package_data=False,
    ext_modules=cythonize([kernels, enumeration, solver, cover]),
)
