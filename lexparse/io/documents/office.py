"""What `.docx`, `.xlsx` and `.ods` share: each is a ZIP archive of XML parts."""

from collections.abc import Iterator

from lexparse.errors import LexparseError
from lexparse.io.streams.archives import FAULTS, MAX_UNPACKED_BYTES, Archive
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name

_BLOCK_BYTES = 1 << 16


def office_format(blocks: Blocks) -> str | None:
    """Tell `docx`, `xlsx` and `ods` by the parts of a ZIP archive. None for any other archive."""
    archive = _archive(blocks)
    names = set(archive.names) if archive.is_office_document else set()
    if "mimetype" in names and b"opendocument.spreadsheet" in next(part_blocks(archive, "mimetype"), b""):
        return "ods"
    if names & {"word/document.xml", "word/document2.xml"}:
        return "docx"
    blocks.seekable()  # back to its start, for the reader of plain archives
    return "xlsx" if "xl/workbook.xml" in names else None


def _archive(blocks: Blocks) -> Archive:
    return Archive(source_name(blocks.path), blocks.seekable)


def open_office(blocks: Blocks) -> Archive:
    """Open an office document, unless it is encrypted or its XML is too large. Its pictures are never unpacked."""
    if blocks.container == "ole":
        raise LexparseError(
            f"{source_name(blocks.path)}: this document is encrypted, or in Office's old format; "
            "save it again without a password, as .docx or .xlsx"
        )
    archive = _archive(blocks)
    size = sum(size for path, size in archive.sizes.items() if path.lower().endswith((".xml", ".rels")))
    if size > MAX_UNPACKED_BYTES:
        raise LexparseError(
            f"{archive.path}: this document unpacks to {size >> 20} MB, past the limit of {MAX_UNPACKED_BYTES >> 20} MB"
        )
    manifest = "META-INF/manifest.xml"
    if manifest in archive.names and b":encryption-data" in b"".join(part_blocks(archive, manifest)):
        raise LexparseError(f"{archive.path}: this document is encrypted; save it again without a password")
    return archive


def part_blocks(archive: Archive, name: str) -> Iterator[bytes]:
    """Unpack one part. It fails if it is larger than the archive's list says."""
    with archive.open(f"{archive.path}/{name}") as part:
        try:
            yield from iter(lambda: part.read(_BLOCK_BYTES), b"")
        except (*FAULTS, OSError) as error:
            raise LexparseError(f"{archive.path}: cannot unpack {name}: {error}") from None
