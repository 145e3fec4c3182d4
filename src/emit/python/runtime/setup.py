"""Builds the extension. It is made for the stable ABI and picks its vectors at run time, so one wheel serves every machine."""

import tomllib
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["name"]
NATIVE = Path("native")
SOURCES = ["kernels.c", "entries.c", "arrays.c", "copy.c", "threads.c", "module.c"]

FLAGS = [
    # Python's own flags would slow the build, and -fwrapv would slow the loops.
    *("-O2", "-g0", "-fno-wrapv", "-fstrict-overflow"),
    # A result must not depend on the array's layout, or on the number of workers.
    "-ffp-contract=off",
    *("-fvisibility=hidden", "-pthread"),
]


class BuildWithFlags(build_ext):
    def build_extensions(self) -> None:
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                extension.extra_compile_args = FLAGS
                extension.extra_link_args = ["-pthread", "-lm"]
        super().build_extensions()


setup(
    ext_modules=[
        Extension(
            f"{PACKAGE}._native",
            sources=[(NATIVE / name).as_posix() for name in SOURCES],
            depends=[(NATIVE / name).as_posix() for name in ("kernels.h", "native.h")],
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildWithFlags},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
