"""Point sets are read from CSV and .npy files, and ambiguous files are refused."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qmclib import CustomRule, Lattice, TentRule
from qmclib.files import parse_points, read_points
from qmclib.files.writing import format_points_csv

POINTS = [[0.125, 0.5], [0.75, 0.25], [1.0, 0.0]]
WEIGHTS = [0.5, 0.75, -0.25]
ROWS = "0.125,0.5\n0.75,0.25\n1,0\n"
WEIGHTED_ROWS = "0.125,0.5,0.5\n0.75,0.25,0.75\n1,0,-0.25\n"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        "My points, 2024\n\nu,v\n" + ROWS + ",\n",
        "# equal weights\n" + ROWS.replace(",", "  "),
        ROWS.replace(",", ";").replace(".", ","),
        ROWS.replace(",", "\t").replace(".", ","),
        '"0,125","0,5"\n"0,75","0,25"\n1,0\n',
        ",0,1\n0,0.125,0.5\n1,0.75,0.25\n2,1.0,0.0\n",
        '"","V1","V2"\n"1",0.125,0.5\n"2",0.75,0.25\n"3",1,0\n',
        "x1,note,x2,i\n.125,good,.5,1\n.75,bad,.25,2\n1,good,0,3\n",
        "x2,x1\n.5,1.25E-01\n.25,.75\n0,1\n",
        *(
            f"{heading}\n.5,.125\n.25,.75\n0,1\n"
            for heading in ("y,x", "Y (m),X (s)", "v,u", "x_1,x_0", "x₂,x₁", "x[10],x[9]")
        ),
        "My notes\n" + ROWS.replace(",", " "),
        "Points\n.125,.5,good\n.75,.25,2 apples\n1,0,bad\n",
        "x,y,when\n.125,.5,2024-01-02\n.75,.25,2024-01-03\n1,0,2024-01-04\n",
        "posY;posX\n0,5;0,125\n0,25;0,75\n0;1\n",
        "# dim2 dim1\n.5 .125\n.25 .75\n0 1\n",
        'x,y,fruit\n.125,.5,2 apples\n.75,.25,"a;b"\n1,0,c|d\n',
        'name,y,x\np1,.5,.125\n"#2, ""b""\nand more",.25,.75\n# a remark\n,0,1\n',
        "x1;x2;label\n0,125;0,5;0,5\n0,75;0,25\n1;0;http://a\n",
        "length,width,kind\n.125,.5,A1\n.75,.25,7\n1,0,\n",
        '"x" "y"\n"a b" .125 .5\n"c" .75 .25\n"d" 1 0\n',
        ",x,y,note\n,.125,.5,a\n,.75,.25,b\n,1,0,c\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_layouts_without_a_weight_column_give_equal_weights(text, encoding):
    assert parse_points(text.replace("\n", "\r\n").encode(encoding)) == CustomRule(POINTS)


@pytest.mark.parametrize(
    "text",
    [
        "x1,x2,weight\n" + WEIGHTED_ROWS,
        "Title\nx, y, Weights\n-,-,-\n" + WEIGHTED_ROWS,
        "# x1 x2 weight\n" + WEIGHTED_ROWS.replace(",", " "),
        "x,y,w\n" + WEIGHTED_ROWS,
        "index;weight;x1;x2\n1;0,5;0,125;0,5\n2;0,75;0,75;0,25\n3;−0,25;1;0\n",
    ],
)
def test_a_weight_column_gives_the_weights(text):
    assert parse_points(text) == CustomRule(POINTS, WEIGHTS)


@pytest.mark.parametrize("units", ["m,m", "mm,s", "[-],[-]", "(m),(1/s)", "1/s,m^2", "feet,yards"])
@pytest.mark.parametrize(
    "table", ["y,x\n{}\n.5,.125\n.25,.75\n0,1\n", "name,y,x\n,{}\na,.5,.125\nb,.25,.75\nc,0,1\n"]
)
def test_a_row_of_units_does_not_replace_the_header(table, units):
    assert parse_points(table.format(units)) == CustomRule(POINTS)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        *((label, "cp932") for label in ("東京", "登", "ポイント", "倒", "点，あ", "日本 表")),
        *(("四", "cp950"), ("攢", "gbk"), ("“a", "cp1252"), ("“a", "utf-8"), ("点，a", "utf-8")),
    ],
)
def test_the_characters_of_a_label_are_not_taken_for_quotes_or_separators(label, encoding):
    rows = "".join(f"{label},{row}\n" for row in ROWS.split())
    assert parse_points(f"{label},x,y\n{rows}".encode(encoding)) == CustomRule(POINTS)


def column(values):
    return CustomRule(np.array(values)[:, None])


@pytest.mark.parametrize("options", [{}, {"float_format": "%.4f"}, {"quoting": csv.QUOTE_ALL}])
def test_the_heading_of_pandas_is_skipped_above_a_lattice(options):
    points = np.arange(8) / 8
    text = pd.DataFrame(points).to_csv(index=False, **options)
    assert parse_points(text) == parse_points(f"# Exported today\n{text}") == column(points)


@pytest.mark.parametrize("heading", [0, 1])
def test_the_heading_of_pandas_is_never_silently_a_point(heading):
    random = pd.DataFrame({heading: np.random.default_rng(0).random(20)})
    with pytest.raises(ValueError, match=f"Line 1: is this {heading} a header, as pandas"):
        parse_points(random.to_csv(index=False))
    with pytest.warns(RuntimeWarning, match="may be the header"):
        rule = parse_points(pd.DataFrame({heading: [0.25, 0.75]}).to_csv(index=False))
    assert rule == column([heading, 0.25, 0.75])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number_format", ["%.18e", "%s", "%g", "%.2g", "%.15g", "%.17g", "%.3f"])
@pytest.mark.parametrize("n", [2, 3, 7, 16])
def test_a_lattice_from_savetxt_keeps_its_first_point(number_format, n):
    file = io.StringIO()
    np.savetxt(file, np.arange(n) * 5 % n / n, number_format)
    assert parse_points(file.getvalue()) == column(np.loadtxt(io.StringIO(file.getvalue())))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("typed", ["0 0.25 0.5", "0 0.5 1.0", "0 0.1 1", "0 .1 .7", "0.0 0.1", "0"])
def test_a_typed_column_keeps_its_first_point(typed):
    assert parse_points(typed.replace(" ", "\n")) == column(list(map(float, typed.split())))


def test_the_csv_that_we_write_is_read_back_exactly(tmp_path):
    nodes = TentRule(Lattice([1, 5, 3], n=13)).nodes()
    (tmp_path / "points.csv").write_text("".join(format_points_csv([nodes], 3)))
    assert read_points(tmp_path / "points.csv") == CustomRule(*nodes)


def test_an_npy_file_in_fortran_order_is_read(tmp_path):
    np.save(tmp_path / "points.npy", np.asfortranarray(POINTS))
    assert read_points(tmp_path / "points.npy") == CustomRule(POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x1,x2\n", "no points"),
        (ROWS + "0.5\n", "Line 4: the row length is 1, but on line 1 it is 2"),
        (ROWS + "0.5,1.5\n", "Line 4: '1.5' in column 2 is outside"),
        (ROWS + "0.5,nan\n", "Line 4: 'nan'"),
        ("nan,0.5\n" + ROWS, "Line 1: 'nan'"),
        (ROWS + "#DIV/0!,0.5\n", "Line 4: '#DIV/0!'"),
        ("about 0.5,0.5\n" + ROWS, "Line 1: 'about 0.5'"),
        ("x1,value\n" + ROWS, "Column 'value' is neither"),
        ("x1\nabout 0.5\n0.25", "Line 2: 'about'"),
        ('x1\n""\n0.25', "Line 2: this cell is empty"),
        ("0.5,,0.5\n", "Line 1: an empty cell"),
        ("0,5\n0,25\n", "Line 1: .* decimal points"),
        ("x1,x2,weight\n" + ROWS, "Line 1: the header has 3 columns, but the rows have 2"),
        ("0.1,0.5\n0.9,0.5\n", "coordinate or the weights"),
        ("x,w\n" + ROWS, "coordinate or the weights"),
        ("0,1\n0.5,0.25\n", "header or a point"),
        ("0,1\n0.5,1e-05\n", "header or a point"),
        ("x,y\nNA,NA\n0.5,0.5\n", "Line 2: 'NA'"),
        ("x,y,value\n0.5,0.5,0.5\n", "Column 'value' is neither"),
        ("name,x\na,0.5\nb,0.25\nTotal,0.75\n", "Line 4: this row sums up"),
        ("x,x\n" + ROWS, "Two columns are headed x"),
        ("y,t,x\n0.5,0.5,0.5\n", "order of the coordinates is unclear"),
        ("x1,x2\n0.5,low\n0.25,high\n", "Line 2: 'low'"),
        ("length,width\n0.5,0.5 m\n0.25,0.75 m\n", "Line 2: '0.5 m'"),
        ("x,y,weight\n0.5,0.5,half\n", "Line 2: 'half'"),
        ("x,y,note\n0.5,0.5,a\n0.5,,b\n", "Line 3: an empty cell"),
        ('x,y,note\n0.5,0.5,"a\n0.25,0.5,b\n', "Line 2: 'a'"),
        ("name,x,y\n#1,0.5,0.5\nb,0.25,0.5\n", "Line 2: is this a comment"),
        ("weight\n1\n", "0 coordinates"),
        ("0\n" * (2**19 + 1), "limit of 524,288 lines"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_give_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        parse_points(text)


@settings(max_examples=150)
@given(
    st.permutations(range(4)),
    st.lists(st.text('ab2 .,;|\t"#%/-\n', max_size=5), min_size=3, max_size=3),
    st.sampled_from(",;\t"),
)
def test_columns_in_any_order_with_any_labels(order, labels, separator):
    rows = [["x", "y", "weight", "label"]]
    rows += [[*point, *rest] for point, *rest in zip(POINTS, WEIGHTS, labels, strict=True)]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([row[column] for column in order] for row in rows)
    assert parse_points(file.getvalue()) == CustomRule(POINTS, WEIGHTS)


TOKENS = [*'01\n\r\t ,;.#"-e\0', "0.5", "0.25", "x1", "weight", "w", "index", "1e308", "\n0.5,0.5"]


@settings(max_examples=1000)
@given(st.one_of(st.binary(), st.text(), st.lists(st.sampled_from(TOKENS)).map("".join)))
def test_any_input_is_read_or_refused_with_a_one_line_message(data):
    try:
        points, weights = parse_points(data).nodes()
    except ValueError as error:
        assert str(error).isprintable() and str(error).endswith((".", "?"))
    else:
        assert ((points >= 0) & (points <= 1)).all() and np.isfinite(weights).all()
