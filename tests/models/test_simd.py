"""Runs simd/check.cpp, which holds each path's kernels to the portable ones. scripts/arm does so for ARM."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lexparse.models.guide
from lexparse.models.guide._encoder import simd_paths

FOLDER = Path(__file__).parent / "simd"
HEADERS = Path(lexparse.models.guide.__file__).parent


def agreeing_paths(compiler, tmp_path, *options):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    program = tmp_path / "check"
    command = [compiler, f"@{FOLDER / 'flags'}", *options, "-I", HEADERS, FOLDER / "check.cpp", "-o", program]
    subprocess.run(command, check=True)
    result = subprocess.run([program], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    return tuple(result.stdout.splitlines()[0].split())


def test_every_kernel_of_every_path_gives_the_portable_bits(tmp_path):
    assert agreeing_paths("c++", tmp_path) == simd_paths()


@pytest.mark.skipif(sys.platform != "linux" or "avx2" not in simd_paths(), reason="needs GCC and AVX2")
def test_the_branch_for_msvc_finds_avx2_and_gives_the_portable_bits(tmp_path):
    as_msvc = ["-I", FOLDER / "msvc", "-include", "intrin.h", "-mavx2", "-mxsave", "-O1"]
    assert agreeing_paths("g++", tmp_path, *as_msvc) == ("avx2", "portable")
