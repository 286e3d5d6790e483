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


def in_cpp(name: str, *flags: str) -> Extension:
    """Return the kernel whose sources are in the folder of this name."""
    folder = f"sage_chadamard/kernels/{name}"
    return Extension(
        f"sage_chadamard.kernels._{name}",
        [f"{folder}/_{name}.pyx"],
        depends=glob(f"{folder}/*.hpp"),
        include_dirs=[folder],
        extra_compile_args=["-O3", "-std=c++17", "-fno-wrapv", *flags],
    )


enumeration = in_cpp("enumeration")
solver = in_cpp("solver", "-fno-math-errno", "-ffp-contract=off")
cover = in_cpp("cover", "-fno-math-errno", "-fno-trapping-math")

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
        "": ["*.gz", "*.tsv", "*.json", "*.md", "*.txt", "*.pyi", "py.typed", "*.g", "*.gd", "*.gi", "*.tst", "VERSION"]
    },
    include_package_data=False,
    ext_modules=cythonize([kernels, enumeration, solver, cover]),
)
