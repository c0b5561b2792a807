import re
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
ROW = re.compile(r"\| [^|]+ \| \[(.+)\]\(\.\./lexparse/\1\) \| \[(.+)\]\(\.\./tests/\2\): `(test_\w+)` \|")


def test_each_row_names_a_file_and_a_test_that_exist():
    lines = (DOCS / "bibliography.md").read_text("utf-8").splitlines()
    rows = [line for line in lines if line.startswith("| ") and not line.startswith("| section")]
    assert rows
    for row in rows:
        assert (found := ROW.fullmatch(row)), row
        source, tests, name = found.groups()
        assert (DOCS.parent / "lexparse" / source).is_file(), row
        assert f"def {name}(" in (DOCS.parent / "tests" / tests).read_text("utf-8"), row
