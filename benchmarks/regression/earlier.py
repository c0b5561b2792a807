"""The commit that timings are held against, built in a folder of its own."""

import io
import os
import re
import shutil
import subprocess
import sys
import tarfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORKLOADS = "benchmarks/regression/workloads.py"
_PROJECT_FILES = ("setup.py", "pyproject.toml", "README.md", "LICENSE")


def _git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True).stdout


def earlier_commit():
    """Name the commit to compare with: BASE, else the last commit if the code has changed since, else the one before.

    Returns None without history.
    """
    if named := os.environ.get("BASE"):
        return _git("rev-parse", "--verify", f"{named}^{{commit}}").decode().strip()
    try:
        has_changed = _git("diff", "--name-only", "HEAD", "--", "lexparse", "setup.py")
        return _git("rev-parse", "--verify", "HEAD" if has_changed else "HEAD~1").decode().strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def has_workloads(commit):
    return bool(_git("ls-tree", commit, WORKLOADS))


def has_other_starter(commit):
    return bool(_git("diff", "--name-only", commit, "--", "lexparse/sample/starter.model"))


def meant_to_be_slower(commit):
    """Return the workloads that later commit messages name in a line such as `Slower: chart, guided`."""
    messages = _git("log", "--format=%B", f"{commit}..HEAD").decode()
    return set(re.findall(r"\w+", " ".join(re.findall(r"^Slower:(.*)", messages, re.MULTILINE))))


def built(commit):
    """Build a commit and return its folder, which is kept. A kernel whose sources are unchanged is copied."""
    folder = ROOT / "build" / "earlier" / commit
    if (folder / "built").exists():
        return folder
    shutil.rmtree(folder.parent, ignore_errors=True)
    archive = _git("archive", commit, "lexparse", "benchmarks", "tests/fixtures", *_PROJECT_FILES)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
    changed = set(_git("diff", "--name-only", "--no-renames", commit).decode().splitlines())
    if not any(name == "setup.py" or re.fullmatch(r"lexparse/.*\.(pxd|h)", name) for name in changed):
        for source in list(folder.rglob("*.pyx")):
            if (name := source.relative_to(folder)).as_posix() not in changed:
                shutil.copy(ROOT / name.with_suffix(EXTENSION_SUFFIXES[0]), source.parent)
                source.unlink()  # so that setup.py passes it over
    if any(folder.rglob("*.pyx")):
        subprocess.run([sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"], cwd=folder, check=True)
    else:
        shutil.copy(ROOT / "lexparse" / f"_cython{EXTENSION_SUFFIXES[0]}", folder / "lexparse")
    (folder / "built").touch()
    return folder
