"""Compiles the kernels; everything else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Without fused multiply-adds, every processor computes the same bits.
FLAGS = (
    ["/O2", "/std:c++17"]
    if sys.platform == "win32"
    else ["-O3", "-g0", "-std=c++17", "-ffp-contract=off", "-fno-trapping-math", "-Wno-unused-function"]
)
if os.environ.get("LEXPARSE_DEBUG_BUILD"):
    FLAGS += ["-O1", "-g1"]  # quick to build under the sanitizers, whose reports then name lines

# Cython's memoryviews, compiled once instead of into every kernel.
SHARED = "lexparse._cython"
GUIDE = Path("lexparse/models/guide")  # has the headers of the vector kernels

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        language="c++",
        extra_compile_args=FLAGS,
        include_dirs=[str(GUIDE)],
        depends=[str(header) for header in GUIDE.glob("*.h") if "models.guide._" in source.read_text("utf-8")],
    )
    for source in sorted(Path("lexparse").rglob("*.pyx"))
]


class BuildKernels(build_ext):
    """Cython runs only when kernels are built, so that an sdist holds no generated C."""

    def run(self) -> None:
        generated = cythonize(
            self.extensions,
            build_dir=os.path.join(self.get_finalized_command("build").build_base, "cython"),
            nthreads=os.cpu_count() if sys.platform == "linux" else 0,
            shared_utility_qualified_name=SHARED,
            compiler_directives={
                "language_level": 3,
                "boundscheck": False,
                "wraparound": False,
                "initializedcheck": False,
                "cdivision": True,
                "binding": False,
                "auto_pickle": False,
            },
        )
        sources = {extension.name: extension.sources for extension in generated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
        super().run()


# Unless they are forked, as on Linux before Python 3.14, Cython's worker processes import this file.
if __name__ == "__main__":
    setup(
        ext_modules=[Extension(SHARED, [], extra_compile_args=[] if sys.platform == "win32" else ["-g0"]), *kernels],
        cmdclass={"build_ext": BuildKernels},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
