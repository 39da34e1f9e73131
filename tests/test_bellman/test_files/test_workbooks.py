"""What a sheet holds besides its values, in each format; and tables spread over sheets."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

from bellman.files import read, read_shop
from discrete import InputError

LOTS = [["Part", "Qty", "Saw", "Lathe"], ["shaft", 12, 4, 30], ["flange", 8, 6, 20]]
ROUTINGS = [["Part", "Saw (min)", "Lathe (min)"], ["shaft", 4, 7], ["flange", 6, 2]]
ORDERS = [["Order", "Part", "Qty"], [1, "flange", 8], [2, "shaft", 7], [3, "shaft", 5]]
MATRIX = [["From/To", "shaft", "flange"], ["shaft", None, 9], ["flange", 3, None]]


def xlsx(formats=None, rows=(), columns=(), **sheets):
    """``formats`` are by column, from 0; ``rows`` and ``columns`` are hidden."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
        for column, code in (formats or {}).items():
            for row in sheet.iter_rows(min_row=2):
                row[column].number_format = code
        for row in rows:
            sheet.row_dimensions[row + 1].hidden = True
        for column in columns:
            sheet.column_dimensions[chr(65 + column)].hidden = True
    book.save(data := io.BytesIO())
    return io.BytesIO(data.getvalue())


def edited(data, edit):
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()))
    return io.BytesIO(result.getvalue())


def strict(**options):
    loose, purl = "schemas.openxmlformats.org", "purl.oclc.org/ooxml"
    return edited(
        xlsx(**options),
        lambda text: text.replace(f"{loose}/spreadsheetml/2006", f"{purl}/spreadsheetml").replace(
            f"{loose}/officeDocument/2006", f"{purl}/officeDocument"
        ),
    )


def xls(formats=None, rows=(), columns=(), **sheets):
    book = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(cells):
            sheet.row(line).hidden = line in rows
            for column, value in enumerate(row):
                code = (formats or {}).get(column, "General")
                sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
        for column in columns:
            sheet.col(column).hidden = True
    book.save(data := io.BytesIO())
    return io.BytesIO(data.getvalue())


def ods(formats=None, rows=(), columns=(), **sheets):
    def cell(column, value):
        code = (formats or {}).get(column, "0")
        if value is None or str(value).startswith("="):
            return (
                f'<table:table-cell table:formula="of:{value}"/>'
                if value
                else "<table:table-cell/>"
            )
        if isinstance(value, datetime.timedelta):
            kind = f'"time" office:time-value="PT{value.days * 24 + value.seconds // 3600}H00M00S"'
        elif isinstance(value, str):
            kind, code = '"string"', "0"
        else:
            kind = f'"{"percentage" if "%" in code else "float"}" office:value="{value}"'
        shown = code.replace('"', "").replace("0", str(value), 1)
        text = f"<text:p>{shown}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    def seen(hidden):
        return ' table:visibility="collapse"' * hidden

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-column{seen(at in columns)}/>" for at in range(9))
        + "".join(
            f"<table:table-row{seen(at in rows)}>"
            f"{''.join(map(cell, range(9), row))}</table:table-row>"
            for at, row in enumerate(cells)
        )
        + "</table:table>"
        for name, cells in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return io.BytesIO(data.getvalue())


every_format = pytest.mark.parametrize("book", [xlsx, strict, xls, ods])


@every_format
def test_units_and_rates_in_cell_formats(book):
    shop = read_shop(book(formats={1: '0" pcs"', 2: '0" min"', 3: '0 "pcs/h"'}, Plan=LOTS))
    assert (shop.counts, shop.times, shop.unit) == ((12, 8), ((4, 2), (6, 3)), "min")


@every_format
def test_a_percentage_is_no_machine(book):
    rows = [[*row, share] for row, share in zip(LOTS, ["Gut", 0.85, 1])]
    assert read_shop(book(formats={4: "0%"}, Plan=rows)).machines == ("Saw", "Lathe")


@every_format
def test_hidden_rows_are_left_out_and_said_to_be(book):
    found = read(book(rows=[1], Plan=LOTS))
    assert found.shop.names == ("flange",) and "hidden row 2" in found.description
    assert read_shop(book(rows=[1], Plan=LOTS), hidden="read").names == ("shaft", "flange")


@every_format
def test_a_hidden_row_of_changeovers_is_said_to_be_left_out(book):
    pairs = [["From", "To", "Time"], ["shaft", "flange", 9], ["flange", "shaft", 3]]
    found = read(book(rows=[3], Plan=LOTS, Changeovers=[*pairs, ["shaft", "flange", 20]]))
    assert found.shop == read_shop(book(Plan=LOTS, Changeovers=pairs))
    assert "hidden row 4" in found.description


@every_format
def test_hidden_columns(book):
    rows = [[*row, old] for row, old in zip(LOTS, ["Lathe 2025", 9, 3])]
    found = read(book(columns=[4], Plan=rows))
    assert found.shop.machines == ("Saw", "Lathe") and "it is hidden" in found.description
    with pytest.raises(InputError, match="Lathe may be no machine: it is hidden"):
        read(book(columns=[3], Plan=LOTS))
    assert read_shop(book(columns=[3], Plan=LOTS), hidden="read").times[0] == (4, 30)
    found = read(book(columns=[1], Plan=LOTS))
    assert found.shop.counts == (12, 8) and "column Qty is hidden" in found.description


@pytest.mark.parametrize("book", [xlsx, strict, ods])
def test_formulas_without_results_do_not_vanish(book):
    with pytest.raises(InputError, match="sheet Plan: cell A4: its formula has no saved result"):
        read(book(Plan=[*LOTS, ["=A2", "=B2", "=C2", "=D2"]]))
    with pytest.raises(InputError, match="cell E1: its formula"):
        read(book(Plan=[[*row, "=C2"] for row in LOTS]))
    with pytest.raises(InputError, match="cell D3: its formula"):
        read(book(Plan=[*LOTS[:2], ["flange", 8, 6, "=C3"]]), blanks="zero")
    totals = [[*row, "=C2+D2" if at else "Total"] for at, row in enumerate(LOTS)]
    assert read_shop(book(Plan=[*totals, ["Total", "=B2+B3"]])).counts == (12, 8)


def test_results_that_are_saved_or_only_seem_to_be():
    def saved(result):
        rows = [*LOTS[:2], ["flange", 8, 6, "=C3"]]
        return edited(
            xlsx(Plan=rows),
            lambda text: (
                text.replace("<v />", "<v/>")
                .replace("<v></v>", "<v/>")
                .replace("<v/>", f"<v>{result}</v>")
            ),
        )

    assert read_shop(saved(6)).times[1] == (6, 6)
    with pytest.raises(InputError, match="cell D3.*formula"):
        read(saved(0))


def test_an_error_is_not_an_empty_cell():
    with pytest.raises(InputError, match="cell D3 .Lathe.: expected a number, found '#DIV/0!'"):
        read(xlsx(Plan=[*LOTS[:2], ["flange", 8, 6, "#DIV/0!"]]), blanks="zero")


@pytest.mark.parametrize("book", [xlsx, strict, ods])
def test_durations_of_more_than_a_day(book):
    row = ["shaft", 1, datetime.timedelta(hours=1), datetime.timedelta(hours=26)]
    assert read_shop(book(Plan=[LOTS[0], row])).times == ((3600, 93600),)


def test_a_far_flung_cell_is_refused_before_it_fills_the_memory():
    data = edited(xlsx(Plan=LOTS), lambda text: text.replace('r="D3"', 'r="XFD1048576"'))
    with pytest.raises(InputError, match="more than the limit"):
        read(data)


@every_format
def test_orders_routings_and_changeovers_on_their_own_sheets(book):
    found = read(book(Orders=ORDERS, Matrix=MATRIX, Routings=ROUTINGS, Notes=[["Week", 3]]))
    assert (found.shop.counts, found.shop.times) == ((12, 8), ((4, 7), (6, 2)))
    assert found.shop.changeovers == (((0, 9), (3, 0)),) * 2
    assert found.assumptions[0].startswith("sheet Routings, not Notes")


def test_a_sheet_of_changeovers_for_each_machine():
    other = [MATRIX[0], ["shaft", 0, 1], ["flange", 2, 0]]
    sheets = {"Lots": LOTS, "Lathe": MATRIX, "Changeovers Saw": other}
    assert read_shop(xlsx(**sheets)).changeovers == (((0, 1), (2, 0)), ((0, 9), (3, 0)))
    assert read_shop(xlsx(**sheets), changeovers="lathe").changeovers[0] == ((0, 0), (0, 0))
    assert read_shop(xlsx(**sheets), changeovers="none").changeovers == ()


def test_which_sheet_holds_the_counts():
    stock = [["Part", "Qty"], ["shaft", 99]]
    assert read_shop(xlsx(Routings=ROUTINGS, Stock=stock, Demand=ORDERS)).counts == (12, 8)
    assert read_shop(xlsx(Lots=LOTS, Other=stock)).counts == (12, 8)
    sheets = {"Routings": ROUTINGS, "May": stock, "June": ORDERS}
    with pytest.raises(InputError, match="(?s)--orders May.*--orders June.*--orders none"):
        read(xlsx(**sheets))
    assert read_shop(xlsx(**sheets), orders="June").counts == (12, 8)
    assert read_shop(xlsx(**sheets), orders="none").counts == (1, 1)
    assert read_shop(ROUTINGS, orders=xlsx(Notes=[["Week", 3]], Open=ORDERS)).counts == (12, 8)
    unfamiliar = {"Routings": ROUTINGS, "AFKO": [["MATNR", "GAMNG"], ["shaft", 12], ["flange", 8]]}
    with pytest.raises(InputError, match="sheet AFKO.*\n.*--count-column GAMNG"):
        read(xlsx(**unfamiliar))
    assert read_shop(xlsx(**unfamiliar), count_column="GAMNG").counts == (12, 8)


def test_messages_name_the_sheet():
    with pytest.raises(InputError, match="sheet Orders: cell B5 .Part.: 'gear' is ordered"):
        read(xlsx(Routings=ROUTINGS, Orders=[*ORDERS, [4, "gear", 1]]))
    with pytest.raises(InputError, match="sheet June: cell D3"):
        read(xlsx(May=LOTS, June=[*LOTS[:2], ["flange", 8, 6, "soon"]]), sheet="June")


def test_a_sheet_of_orders_or_setups_is_not_passed_over():
    weeks = [["Part", "Wk 14", "Wk 15"], ["shaft", 3, 7], ["flange", 4, 9]]
    with pytest.raises(InputError, match="--count-column 'Wk 15'"):
        read(xlsx(Routings=ROUTINGS, Orders=weeks))
    assert read_shop(xlsx(Routings=ROUTINGS, Orders=weeks), count_column="Wk 15").counts == (7, 9)
    with pytest.raises(InputError, match="(?s)sheet Setups seems to hold setups.*--sheet Lots"):
        read(xlsx(Setups=ROUTINGS, Lots=LOTS))
    assert read_shop(xlsx(Setups=ROUTINGS, Lots=LOTS), sheet="Lots").counts == (12, 8)
    finnish = {"A": [["Osa", "Määrä"], ["a", 3]], "B": [["Osa", "Kata", "Unga"], ["a", 5, 1]]}
    assert read_shop(xlsx(**finnish)).loads == (15, 3)


def test_a_merged_title_ends_where_its_cells_do():
    book = openpyxl.Workbook()
    for row in [None, None, "Per 100 pieces"], [*LOTS[0], "Oven"], ["a", 5, 400, 300, 7]:
        book.active.append(row)
    book.active.merge_cells("C1:D1")
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="Oven has no unit"):
        read(io.BytesIO(data.getvalue()))
    assert read_shop(io.BytesIO(data.getvalue()), times_in="per piece").times == ((4, 3, 7),)


def test_orders_that_cannot_be_read_are_not_dropped():
    for rows in ([], [[1, "shaft", "=Z1"], [2, "flange", "=Z2"]], [["A", "shaft", "=Z1"]]):
        with pytest.raises(InputError, match="the orders in sheet Orders"):
            read(xlsx(Routings=ROUTINGS, Orders=[ORDERS[0], *rows]))


def test_the_name_of_a_sheet_may_state_the_unit_or_tell_costs_from_times():
    assert read_shop(xlsx(**{"Pieces per hour": LOTS}), unit="min").times == ((15, 2), (10, 3))
    costs = [MATRIX[0], ["shaft", None, 70], ["flange", 80, None]]
    book = xlsx(Times=ROUTINGS, **{"Changeover cost": costs, "Changeovers (h)": MATRIX})
    assert read_shop(book).changeovers[0] == ((0, 540), (180, 0))


def test_a_sheet_that_is_perhaps_no_orders_can_be_left_out():
    sheets = {"Times": ROUTINGS, "Master": [["Part", "Gramm"], ["shaft", 70], ["flange", 90]]}
    with pytest.raises(InputError, match="--orders none"):
        read(xlsx(**sheets))
    assert read_shop(xlsx(**sheets), orders="none").counts == (1, 1)
