"""What a file's format is told from: its first bytes and its extension."""

HEAD_BYTES = 1 << 14
EXTENSIONS = {
    **dict.fromkeys(("jsonl", "ndjson"), "jsonl"),
    **dict.fromkeys(("csv", "tsv"), "csv"),  # which finds its delimiter
    **dict.fromkeys(("vert", "vrt", "prevert"), "vertical"),
}
# The formats whose prose is taken out by a reader of `io/documents/`.
DOCUMENT_EXTENSIONS = {
    **dict.fromkeys(("html", "htm", "xhtml"), "html"),
    **dict.fromkeys(("md", "markdown"), "markdown"),
    **dict.fromkeys(("srt", "vtt"), "subtitles"),
    **{name: name for name in ("docx", "pdf")},
}


class ForeignFormat(Exception):
    """A file is in a known format that lexparse does not read. The argument names it."""
