"""What a file's format is told from: its first bytes and its extension."""

HEAD_BYTES = 1 << 14
EXTENSIONS = {
    **dict.fromkeys(("jsonl", "ndjson"), "jsonl"),
    **dict.fromkeys(("csv", "tsv"), "csv"),  # which finds its delimiter
    **dict.fromkeys(("vert", "vrt", "prevert"), "vertical"),
}


class ForeignFormat(Exception):
    """Its argument names a known format that is not read."""
