"""Workbooks from their bare XML, which can say what no spreadsheet program would write."""

from carriers import zipped


def xlsx(rows, sheets=1, strings=""):
    """All the sheets are one and the same part."""
    listed = "".join(f'<sheet name="s{n}" r:id="a"/>' for n in range(sheets))
    link = '<Relationship Id="a" Type="/worksheet" Target="worksheets/sheet1.xml"/>'
    return zipped(
        {
            "xl/workbook.xml": f'<workbook xmlns:r="r"><sheets>{listed}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
            "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
            "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
        }
    )


def ods(*sheets):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("table", "text")
    )
    tables = "".join(f"<table:table>{rows}</table:table>" for rows in sheets)
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": f"<content {spaces}>{tables}</content>"})


def ods_row(text, rows=1, columns=1, more=""):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}" {more}>'
        f'<table:table-cell table:number-columns-repeated="{columns}">'
        f"{f'<text:p>{text}</text:p>' if text else ''}</table:table-cell></table:table-row>"
    )


def xml2003(*sheets):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    tables = "".join(f"<Worksheet><Table>{rows}</Table></Worksheet>" for rows in sheets)
    return f'<Workbook xmlns="{space}" xmlns:ss="{space}">{tables}</Workbook>'.encode()
