"""Small spreadsheets that would cost without bound. The figures are those of docs/limits.md."""

import io
from struct import pack, pack_into, unpack_from
from zipfile import ZIP_BZIP2, ZipFile

import pytest
import xlwt
from olefile import OleFileIO

from bellowsdesk.errors import Code, InputError
from bellowsdesk.sheets import read_sheets
from bellowsdesk.sheets.allowance import (
    CELLS,
    COPIED,
    OF_A_FILE,
    ROWS,
    SHEETS,
    TAGS,
    UNPACKED,
    Allowance,
)
from bellowsdesk.sheets.formats import compound, package, xml_stream
from bellowsdesk.sheets.formats.styles import Run, cut_into_runs
from carriers import compound_file, zipped
from styled_workbooks import KINDS, parts_of, saved, styled_workbook
from written_sheets import ods, ods_row, xlsx, xml2003

TABLE = [["Part", "Qty"], ["FC-1", 10], ["FC-2", 20]]


def read(data, limits=None):
    return read_sheets(data, "a.xls", allowance=Allowance(OF_A_FILE | (limits or {})))


def refusal(data, limits=None):
    with pytest.raises(InputError) as caught:
        read(data, limits)
    return str(caught.value)


def assert_counts(data, what, count):
    assert read(data, {what: count})
    cause = f"a.xls: has more than the limit of {count - 1:,} {what}"
    assert refusal(data, {what: count - 1}) == cause


def xlsb_with_row(number):
    parts, name = parts_of(styled_workbook("xlsb", [[1]])), "xl/worksheets/sheet1.bin"
    old, new = (pack("<2IH", row, 0, 300) for row in (0, number - 1))
    return zipped(parts | {name: parts[name].replace(old, new)})


def test_the_limits_are_those_of_the_manual():
    assert OF_A_FILE == {
        SHEETS: 1_000,
        ROWS: 1_000_000,
        CELLS: 15_000_000,
        TAGS: 50_000_000,
        UNPACKED: 500_000_000,
        COPIED: 500_000_000,
    }
    assert (xml_stream.MAX_HELD, compound.MAX_ENTRIES) == (2_000_000, 10_000)
    assert (package.MAX_MEMBERS, package.ALWAYS_UNPACKED) == (10_000, 20_000_000)


@pytest.mark.parametrize(
    "with_row",
    [
        lambda n: xlsx(f'<row r="{n}"><c><v>1</v></c></row>'),
        xlsb_with_row,
        lambda n: ods(ods_row(None, rows=n - 1) + ods_row("a")),
        lambda n: xml2003(f'<Row ss:Index="{n}"><Cell><Data>a</Data></Cell></Row>'),
    ],
    ids=["xlsx", "xlsb", "ods", "xml"],
)
def test_no_row_lies_below_excels_last(with_row):
    assert list(read(with_row(1_048_576))[0].rows) == [1_048_576]
    for number in (1_048_577, 2_000_000_000):
        assert refusal(with_row(number)).startswith(
            f"a.xls: row {number}: the sheet goes past the limit of row 1,048,576"
        )


@pytest.mark.parametrize("kind", [*KINDS, "csv"])
@pytest.mark.parametrize(("what", "count"), [(ROWS, 3), (CELLS, 6)])
def test_rows_and_cells_are_counted_in_every_format(kind, what, count):
    data = b"Part,Qty\nFC-1,10\nFC-2,20" if kind == "csv" else styled_workbook(kind, TABLE)
    assert_counts(data, what, count)


@pytest.mark.parametrize("kind", KINDS)
def test_tags_or_records_are_counted_in_every_format(kind):
    data = styled_workbook(kind, TABLE)
    assert len(read(data, {TAGS: 500})[0].rows) == 3
    assert "limit of 10 tags or records" in refusal(data, {TAGS: 10})


def test_the_empty_rows_and_cells_of_a_csv_file_are_counted():
    assert_counts(b"a,b\n,,,\n\n", TAGS, 7)


def test_rows_are_counted_over_all_the_sheets():
    assert_counts(ods(*[ods_row("a", rows=40)] * 3), ROWS, 120)
    assert_counts(xlsx("<row><c><v>1</v></c></row>", sheets=3), ROWS, 3)
    assert_counts(xml2003(*["<Row><Cell><Data>a</Data></Cell></Row>"] * 3), ROWS, 3)


def test_repeats_are_refused_before_they_are_made():
    with pytest.raises(InputError, match="limit of 15,000,000 cells") as caught:
        read_sheets(ods(*[ods_row("a", rows=999_999, columns=500)] * 200), "a.ods")
    assert caught.value.problems[0].code == Code.TOO_LARGE


def test_repeated_rows_are_separate_and_hidden_together():
    rows = ods_row("a", rows=2) + ods_row("b", rows=2, more='table:visibility="filter"')
    grid = read(ods(rows))[0]
    assert (grid.rows, grid.hidden_rows) == ({1: ["a"], 2: ["a"]}, {3: ["b"], 4: ["b"]})
    assert grid.rows[1] is not grid.rows[2]


def test_a_negative_repeat_counts_as_one():
    assert read(ods(ods_row("a", rows=-9, columns=-2_000_000_000) * 2))[0].rows == {
        1: ["a"],
        2: ["a"],
    }


def xls_of(sheets, row=0):
    book = xlwt.Workbook()
    for number in range(sheets):
        book.add_sheet(f"s{number}").write(row, 0, 1)
    return saved(book)


@pytest.mark.parametrize(
    "data", [xlsx("", sheets=3), ods("", "", ""), xml2003("", "", ""), xls_of(3)], ids=range(4)
)
def test_the_limit_on_sheets(data):
    assert_counts(data, SHEETS, 3)


def test_the_empty_rows_that_xlrd_makes_are_counted():
    assert len(read(xls_of(2, row=999), {TAGS: 2_500})) == 2
    assert "2,500 tags or records" in refusal(xls_of(3, row=999), {TAGS: 2_500})


def test_a_merge_costs_the_rows_that_there_are_and_never_less_than_nothing():
    def merged(*ranges):
        merges = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
        return xlsx("<row><c><v>1</v></c></row>" * 3 + merges)

    assert read(merged("A1:B2000000000"))[0].rows == {n: [1, 1] for n in (1, 2, 3)}
    assert_counts(merged(*["A1:B2000000000"] * 10), CELLS, 3 + 10 * 6)
    assert_counts(merged("A3:XFD1", "A1:A3"), CELLS, 3 + 3)


def test_a_long_text_counts_for_each_cell_that_shows_it():
    text = "x" * 100
    shared = xlsx('<row><c t="s"><v>0</v></c></row>' * 5, strings=f"<si><t>{text}</t></si>")
    for data in (shared, *(styled_workbook(kind, [[text]] * 5) for kind in ("xls", "xlsb"))):
        assert_counts(data, COPIED, 500)
    assert_counts(ods(ods_row(text, rows=6)), COPIED, 500)
    assert_counts(f"<table><tr><td rowspan=5>{text}{'<tr><td>1' * 4}".encode(), COPIED, 500)
    assert COPIED in refusal(ods(ods_row(text, columns=6)), {COPIED: 500})


def test_fonts_that_start_out_of_order_do_not_copy_the_text():
    runs = cut_into_runs("abcd", [(3, Run("")), (0, Run(""))] * 5)
    assert "".join(run.text for run in runs) == "abcd"


def test_a_part_counts_each_time_that_it_is_read():
    row = "<row/>".ljust(10_000)
    assert len(read(xlsx(row, sheets=2), {UNPACKED: 25_000})) == 2
    assert "25,000 bytes when unpacked" in refusal(xlsx(row, sheets=3), {UNPACKED: 25_000})
    assert_counts(b"a,b\n", UNPACKED, 4)


def test_the_limit_on_expansion(monkeypatch):
    monkeypatch.setattr(package, "ALWAYS_UNPACKED", 0)
    content = b"<a/>".ljust(400_000)

    def padded(size):
        with ZipFile(out := io.BytesIO(data := zipped({"content.xml": content})), "a") as archive:
            archive.comment = b" " * (size - len(data))
        return out.getvalue()

    assert read(padded(2_000)) == []
    assert "more than the limit of 200 times its size" in refusal(padded(1_999))


def test_the_limit_on_files_in_an_archive(monkeypatch):
    monkeypatch.setattr(package, "MAX_MEMBERS", 2)
    assert read(zipped({"content.xml": "<a/>", "b": ""})) == []
    assert "limit of 2 files" in refusal(zipped({"content.xml": "<a/>", "b": "", "c": ""}))


def test_a_packing_method_whose_output_cannot_be_bounded_is_refused():
    with ZipFile(out := io.BytesIO(), "w", ZIP_BZIP2) as archive:
        archive.writestr("content.xml", "<a/>")
    assert "it may be damaged" in refusal(out.getvalue())


@pytest.mark.parametrize(
    "nested",
    [
        lambda n: zipped({"content.xml": "<a>" * n + "</a>" * n}),
        lambda n: b"<table>" + b"<div>" * (n - 1),
    ],
    ids=["xml", "html"],
)
def test_the_limit_on_nesting(nested):
    assert [grid.rows for grid in read(nested(200))] in ([], [{}])
    assert refusal(nested(201)) == "a.xls: nests its tags more than the limit of 200 deep"


def test_the_limit_on_tags_in_memory_leaves_out_the_rows_that_were_read(monkeypatch):
    monkeypatch.setattr(xml_stream, "MAX_HELD", 20)
    assert len(read(xlsx("<row><c><v>1</v></c></row>" * 30 + "<a/>" * 18))[0].rows) == 30
    assert "limit of 20 tags in one place" in refusal(xlsx("<a/>" * 19))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_may_declare_no_entities(encoding):
    declared = '<!DOCTYPE a [<!ENTITY b "bbbb">]><a>&b;</a>'.encode(encoding)
    assert "has declarations of its own" in refusal(zipped({"content.xml": declared}))
    assert read(zipped({"content.xml": "<!DOCTYPE a><a/>".encode(encoding)})) == []


@pytest.mark.parametrize("piece", ["<a ", "<!--", "</", "<?", "<![", '<a b="'])
def test_tags_that_never_end_are_passed_in_one_go(piece):
    assert read(f"<table><tr><td>10</table>{piece * 10_000}".encode())[0].rows[1] == ["10"]


def test_a_page_may_close_its_tags_as_xml_does():
    assert read(f"<table><tr><td/><td>{'<span/>' * 300}a".encode())[0].rows == {1: [None, "a"]}


def test_the_limit_on_streams(monkeypatch):
    with OleFileIO(io.BytesIO(xls_of(1))) as file:
        book = {"Workbook": file.openstream("Workbook").read()}
    monkeypatch.setattr(compound, "MAX_ENTRIES", 4)  # the root is one
    assert read(compound_file(book | dict.fromkeys("ab", b"x")))[0].rows == {1: [1]}
    assert "limit of 4 streams" in refusal(compound_file(book | dict.fromkeys("abc", b"x")))


@pytest.mark.parametrize("claim", ["tables", "small tables", "root", "stream"])
def test_a_compound_file_is_not_believed_when_it_claims_more_than_it_has(claim):
    data = bytearray(compound_file({"Workbook": b"x"}))
    root = 512 * (1 + unpack_from("<I", data, 48)[0])
    at = {"tables": 44, "small tables": 64, "root": root + 120, "stream": root + 248}[claim]
    pack_into("<I", data, at, 2_000_000_000)
    with pytest.raises(ValueError, match="larger than the file"):
        compound.open_compound(bytes(data))
