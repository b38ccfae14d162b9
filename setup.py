"""Build the one extension module: the C core under a thin Cython layer, on the stable ABI."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


class StrictFloatingPoint(build_ext):
    """The error-free transformations need every operation rounded as written."""

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc":
            flags = ["/std:c11", "/O2", "/fp:precise"]
        else:
            flags = ["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]
        for extension in self.extensions:
            extension.extra_compile_args = flags
        compile_serially = self.compiler.compile

        def compile_in_parallel(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return [
                    name
                    for names in pool.map(lambda one: compile_serially([one], **options), sources)
                    for name in names
                ]

        if self.compiler.compiler_type != "msvc":
            self.compiler.compile = compile_in_parallel
        super().build_extensions()

    def run(self) -> None:
        super().run()
        include = Path(self.get_ext_fullpath(core.name)).parents[1] / "include"
        include.mkdir(exist_ok=True)
        self.copy_file("cext/include/triterm.h", str(include))


def in_cext(pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path("cext").glob(pattern) if path.parent.name != "tests")


core = Extension(
    "triterm._native.core",
    sources=["src/triterm/_native/core.pyx", *in_cext("*/*.c")],
    depends=in_cext("*/*.h"),
    include_dirs=["cext", "cext/include", numpy.get_include()],
    define_macros=[
        ("Py_LIMITED_API", "0x030B0000"),
        ("CYTHON_CCOMPLEX", "0"),
        ("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION"),
    ],
    py_limited_api=True,
)

setup(
    ext_modules=cythonize([core], build_dir="build/cython"),
    cmdclass={"build_ext": StrictFloatingPoint},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
