"""Small writers of ZIP, `.docx`, `.xlsx`, `.ods` and PDF files, for the fuzzer, the tests and the benchmarks."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from html import escape

_OFFICE = "http://schemas.openxmlformats.org"
Sheets = Mapping[str, Sequence[Sequence[str | float | None]]]
PrintedLine = tuple[float, float, float, str]  # left, baseline, size of type, text


def zipped(files: Mapping[str, str | bytes]) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def paragraph(text: str) -> str:
    return f'<w:p><w:r><w:t xml:space="preserve">{escape(text)}</w:t></w:r></w:p>'


def docx(body: str, footnotes: str = "") -> bytes:
    """Pack the XML of a body, such as `paragraph` gives."""
    space = f'xmlns:w="{_OFFICE}/wordprocessingml/2006/main"'
    parts = {"word/document.xml": f"<w:document {space}><w:body>{body}</w:body></w:document>"}
    if footnotes:
        parts["word/footnotes.xml"] = f"<w:footnotes {space}><w:footnote>{footnotes}</w:footnote></w:footnotes>"
    return zipped({"[Content_Types].xml": "<Types/>", **parts})


def xlsx_parts(sheets: Sheets) -> dict[str, str]:
    def cell(place: str, value: str | float | None) -> str:
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    def related(targets: Sequence[str], kind: str) -> str:
        kind = f"{_OFFICE}/officeDocument/2006/relationships/{kind}"
        links = "".join(f'<Relationship Id="r{at}" Type="{kind}" Target="{one}"/>' for at, one in enumerate(targets))
        return f"<Relationships>{links}</Relationships>"

    listed = "".join(f'<sheet name="{name}" sheetId="{at + 1}" r:id="r{at}"/>' for at, name in enumerate(sheets))
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": related(["xl/workbook.xml"], "officeDocument"),
        "xl/workbook.xml": f'<workbook xmlns:r="{_OFFICE}/officeDocument/2006/relationships"><sheets>{listed}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": related([f"worksheets/{at}.xml" for at in range(len(sheets))], "worksheet"),
    }
    for at, rows in enumerate(sheets.values()):
        data = "".join(
            f'<row r="{line}">{"".join(cell(f"{chr(65 + column)}{line}", one) for column, one in enumerate(row))}</row>'
            for line, row in enumerate(rows, 1)
        )
        parts[f"xl/worksheets/{at}.xml"] = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
    return parts


def xlsx(sheets: Sheets) -> bytes:
    return zipped(xlsx_parts(sheets))


def ods_parts(sheets: Sheets) -> dict[str, str]:
    def cell(value: str | float | None) -> str:
        if isinstance(value, str):
            lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in value.split("\n"))
            return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'
        number = "" if value is None else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{number}/>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{body}</office:document-content>",
    }


def ods(sheets: Sheets) -> bytes:
    return zipped(ods_parts(sheets))


def typeset(lines: Sequence[str]) -> list[PrintedLine]:
    """Set lines one below the other on a page. An empty one leaves a gap."""
    return [(72, 680 - 12 * place, 10, line) for place, line in enumerate(lines) if line]


def pdf(pages: Sequence[Sequence[PrintedLine] | None], trailer: str = "") -> bytes:
    """Print pages in Helvetica. None is a page with only a picture."""
    font = "<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>>>>>"
    kids = " ".join(f"{3 + 2 * place} 0 R" for place in range(len(pages)))
    objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>"]
    for lines in pages:
        drawn = "q 500 0 0 700 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q" * (lines is None) + "".join(
            f"BT /F {size} Tf {left} {baseline} Td <{text.encode('cp1252', 'replace').hex()}> Tj ET\n"
            for left, baseline, size, text in lines or ()
        )
        page = f"/Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources{font}/Contents {len(objects) + 2} 0 R"
        objects += [f"<<{page}>>", f"<</Length {len(drawn)}>>stream\n{drawn}\nendstream"]
    parts, table, size = ["%PDF-1.4\n"], [f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"], 9
    for number, content in enumerate(objects, 1):
        table.append(f"{size:010} 00000 n \n")
        parts.append(f"{number} 0 obj\n{content}\nendobj\n")
        size += len(parts[-1])
    end = f"trailer\n<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>\nstartxref\n{size}\n%%EOF\n"
    return "".join([*parts, *table, end]).encode()
