"""Every layout gives the same lattice however it was saved, and ambiguous files are refused."""

import io
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qmclib._support.errors import InputError
from qmclib.files import parse_lattice, read_lattice
from qmclib.lattice import Lattice

LATTICE = Lattice([1, 275, 167, 403], n=1024)
COLUMN = "1\n275\n167\n403\n"
LAYOUTS_WITH_N = {
    "lddata": "# lattice\n# By Müller, n up to 2^10\n4 # dimensions\n1024 # 2^10\n# z:\n" + COLUMN,
    "latnet": (
        "# Input Command Line: -t lattice -c ordinary -s 2^10 -d 4\n# Merit: 3.4e+07\n"
        "# Parameters for a lattice rule\n4    # 4 dimensions\n"
        "1024    # modulus = n = 1024 points\n" + COLUMN.strip()
    ),
    "latnet machine": (
        "Ordinary  // Construction method\n1024  // Number of points\n4  // Dimension of points\n"
        f"0  // Base\n0  // Maximum level\n{COLUMN}-nan  // Merit\n2  // Time\n"
    ),
    "latnet summary": (
        "Ordinary Lattice - Modulus = 1024 - Generating vector = [1, 275, 167, 403]\n"
        "Merit: 0.5\nELAPSED CPU TIME: 0.01 seconds"
    ),
    "comments lost": "4\n1024\n" + COLUMN,
    "n first": "1024 # points\n4 # dimensions\n" + COLUMN,
    "through a spreadsheet": '# lattice,\n"# a, b",\n4 # dimensions,\n1024 # n,\n' + COLUMN,
    "n in a comment": "# n = 2^10\n" + COLUMN,
    "n in a title": "Found by CBC (2006), N=1024, s=4\n" + COLUMN,
    "labelled rows": "n;1024;;;\nvector;1;275;167;403\n",
    "repr": repr(LATTICE),
    "json": '{\n"n": 1024,\n"vector": [\n1,\n275,\n167,\n403\n]\n}',
    "lddata, longer first line": "# Lattice rule\n4\n1024\n" + COLUMN,
    "json with other fields": (
        '{"alpha": 2, "weights": [1, 0.5, 0.25, 0.1, 0.1], "url": "http://a/#b", "note": "n = 7",'
        ' "search": {"n": 3}, "lattice": {"N": 1024, "generatingVector": [1, 275, 167, 403]}}'
    ),
    "dict": "{'n': 1024, 'vector': [1, 275, 167, 403], 'alpha': 2, 'gamma': [1, 1, 1, 1, 1]}",
    "yaml": "alpha: 2\nweights: [1, 0.5]\nn: 1024\nz: [1, 275, 167, 403]\n",
}
LAYOUTS_WITHOUT_N = [
    COLUMN,
    *(mark.join(COLUMN.split()) for mark in (",", ", ", " ", "\t", ";", "; ", ",\t", ",\n")),
    "[1 275 167 403]",
    "(1, 275, 167, 403)",
    "z = [1; 275; 167; 403];",
    "z = 1, 275, 167, 403",
    "my numbers: 1, 275,\n167, 403",
    'Title\n""\n' + COLUMN + '""\n',
    "Vector 1\n" + COLUMN,
    "A vector of January 1, 2026\n" + COLUMN,
    "array([  1, 275,\n       167, 403], dtype=uint64)",
    "[np.int64(1), np.int64(275), np.int64(167), np.int64(403)]",
    "[  1. 275. 167. 403.]",
    "1, 275,\n167, 403",
    "1.0\n275.0\n167.0\n403.0",
    "1.000\n275.000\n167.000\n403.000",
    "1,0;275,0;167,0;403,0",
    '"1","275","167","403",""',
    "".join(f"{g:.18e}\n" for g in LATTICE.vector),
    "Table 1\n\ncomponent\n" + COLUMN,
    "4-dimensional vector for n = 2^5 to 2^10\n" + COLUMN,
    "sep=;\nz1;z2;z3;z4\n1;275;167;403\n;;;\n",
    ",1,\n,275,\n,167,\n,403,\n",
    "   1        1\n   2      275\n   3      167\n   4      403\n",
    "error;z;j\n0,5;1;1\n0,6;275;2\n0,7;167;3\n0,8;403;4",
    "z4,z3,note,z2,z1\n403,167,good,275,1",
    "| j | g |\n|---|---|\n| 1 | 1 |\n| 2 | 275 |\n| 3 | 167 |\n| 4 | 403 |",
    "```text\n\x1b[32m1, 275, 167, 403\x1b[0m\n```\n",
    "".join(f"{j:.18e} {g:.18e}\n" for j, g in enumerate(LATTICE.vector)),
    "j,z\n1,1\n2,275\n3,167\n4,403\n",
    ",0\n0,1\n1,275\n2,167\n3,403\n",
    "0,1,2,3\n1,275,167,403\n",
    "# lattice from my thesis\n" + COLUMN,
    "Vector name\n1 1\n2 275\n3 167\n4 403",
    '{"generator": [[1, 275, 167, 403]], "alpha": 2}',
    "z3,z2,z1,z0\n403,167,275,1",
    'name,z\nfirst,1\n"a;b",275\n2 apples (3),167\n"#4",403',
    'j,z,why\n1,1,"a;b"\n2,275,c|d\n3,167,\n4,403,2 apples',
]
ENCODERS = {
    "utf-8": str.encode,
    "utf-8 with byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}


def npy_bytes(array, **options):
    """Return the bytes of the .npy file that holds `array`."""
    stream = io.BytesIO()
    np.save(stream, array, **options)
    return stream.getvalue()


@pytest.mark.parametrize("encode", ENCODERS.values(), ids=ENCODERS)
@pytest.mark.parametrize("text", LAYOUTS_WITH_N.values(), ids=LAYOUTS_WITH_N)
def test_layouts_that_state_n(text, encode):
    assert parse_lattice(encode(text)) == parse_lattice(encode(text), n=1024) == LATTICE
    with pytest.raises(ValueError, match=r"Line \d+ says n = 1024, but n = 512 was given"):
        parse_lattice(encode(text.replace("n up to", "n is")), n=512)


@pytest.mark.parametrize("text", LAYOUTS_WITHOUT_N)
def test_layouts_that_need_n(text):
    for encode in ENCODERS.values():
        assert parse_lattice(encode(text), n=1024) == LATTICE
    with pytest.raises(ValueError, match="n is stated nowhere"):
        parse_lattice(text)


@pytest.mark.parametrize("text", ["1, 275, 167", "1\n275\n167"])
def test_three_components_are_not_a_header_and_one_component(text):
    assert parse_lattice(text, n=1024) == Lattice([1, 275, 167], n=1024)


@pytest.mark.parametrize("first", ["# lattice rule\n", "#LATTICE, base 2\n", "# mine\n", ""])
def test_a_header_is_not_taken_for_components_when_n_differs(first):
    assert parse_lattice(first + "2\n16\n3\n5") == Lattice([3, 5], n=16)
    for n in (8, 13, 32):
        with pytest.raises(ValueError, match=f"says n = 16, but n = {n} was given"):
            parse_lattice(first + "2\n16\n3\n5", n=n)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("# lattice\n# An extensible lattice\n4\n1024\n" + COLUMN, "z.txt"),
        ("# lattice\n# " + "long " * 200 + "embedded\n4\n1024\n" + COLUMN, ""),
        ("# From a web site\n" + COLUMN, "lattice-00000-32-1024.4"),
        (COLUMN, "lattice-00000-32-1024.4 (1).txt"),
        ("An embedded lattice, n = 1024\n" + COLUMN, ""),
        ("Ordinary\n1024\n4\n2\n10\n" + COLUMN, ""),
        ('{"n": 1024, "z": [1, 275, 167, 403], "embedded": true}', ""),
    ],
    ids=range(7),
)
def test_an_embedded_sequence_can_be_read_with_a_smaller_power_of_two(text, name):
    assert parse_lattice(text, name=name, n=64) == Lattice([1, 19, 39, 19], n=64)
    for n in (100, 2048):
        with pytest.raises(ValueError, match="power of two that divides it"):
            parse_lattice(text, name=name, n=n)


@pytest.mark.parametrize("comment", ["not embedded", "non-extensible", "embedded: no"])
def test_a_file_that_says_it_is_not_embedded_allows_only_its_own_n(comment):
    with pytest.raises(ValueError, match="but n = 64 was given"):
        parse_lattice(f"# {comment}\nn = 1024\n{COLUMN}", n=64)


def test_a_comment_that_begins_with_lattice_does_not_imply_a_header():
    assert parse_lattice("# lattice rule\n3\n5\n7", n=16) == Lattice([3, 5, 7], n=16)


def test_full_width_digits_and_a_column_for_n():
    assert parse_lattice("n,z\n１３，１\n１３，５") == Lattice([1, 5], n=13)


def test_the_names_of_kuos_files_state_n_and_the_dimension(tmp_path):
    for name in ("lattice-00000-1024.4", "kuo.lattice-00000-32-1024.4.txt"):
        (tmp_path / name).write_text("1 1\n2 275\n3 167\n4 403\n")
        assert read_lattice(tmp_path / name) == LATTICE
    assert parse_lattice("1 1", name="lattice-1-8.1") == Lattice([1], n=8)
    with pytest.raises(ValueError, match="file name says 5 dimensions, but 4"):
        parse_lattice(COLUMN, name="lattice-00000-1024.5")
    with pytest.raises(ValueError, match="file name says n = 1024, but n = 8"):
        parse_lattice(COLUMN, name="lattice-00000-1024.4", n=8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# lattice\n8 # dimensions\n1024\n" + COLUMN, "line 2 says 8 dimensions, but 4"),
        ("3\n1024\n" + COLUMN, "line 1 says 3 dimensions, but 4"),
        ("# Parameters for Sobol points\n2 # dimensions\n2 1 0 1", "line 1: .* digital net"),
        ("# dnet\n2\n2\n1\n1\n1", "line 1: .* digital net"),
        ("# plattice\n2\n1024\n1\n275", "line 1: .* digital net"),
        ("# plattice rule\n2\n1024\n1\n275", "line 1: .* digital net"),
        ("# sobol, 2 dimensions\n1\n3", "line 1: .* digital net"),
        ('{"type": "polynomial", "z": [1, 5]}', "line 1: .* digital net"),
        ("# lattice rule\n3\n1024\n5\n7", "line 2 says 3 dimensions, but 2"),
        ("4\n" + COLUMN, "line 1: is 4 the dimension or a component"),
        ("1048576\n" + COLUMN, "line 1: is 1048576 n or a component"),
        ("2048\n4\n" + COLUMN, "line 1: is 2048 n or a component"),
        ('{"z": [1, 5], "g": [1, 7]}', "one generating vector"),
        ('{"z": [1, 5.5]}', "'5.5' is not a whole"),
        ('{"z": [1, true]}', "'true' is not a whole"),
        ('{"z": [1, 5], "dim": 3}', "says 3 dimensions, but 2"),
        ('{"n": 1024,\n"n": 13, "z": [1, 5]}', "says n = 13"),
        ('{"weights": [1, 1]}', "not named as a generating vector"),
        ("d s a m_i\n2 1 0 1\n3 2 1 1 3\n", "line 3: this is a table"),
        ("1\n3.65E+05\n", r"line 2: '3.65E\+05' .* lost digits"),
        ("1\n275.5\n", "line 2: '275.5' is not a whole"),
        ("1\n364.981\n", "line 2: .* thousands"),
        ("1\n364.000\n", "line 2: .* thousands"),
        ("1\n364,981\n", "line 2: .* thousands"),
        ('1,"364,981"', "line 1: .* thousands"),
        ("1, 364,981, 245,389", "line 1: .* thousands"),
        ("1 364\u202f981", "line 1: .* thousands"),
        ("1,364,081", "line 1: .* thousands"),
        (",275,167", "line 1: the first cell is empty"),
        ("about 1\n275", "line 1: is 'about 1' a title"),
        ("z1,z2,z3\n1,275,", "line 2: the header has 3 cells, but this row has 2"),
        ("j,z\n1,\n2,", "line 2: .* this row has 1"),
        ("j\n1\n2", "line 1: column j is an index"),
        ("n,z\n1024,275\n2048,791", "says n = 2048"),
        ('1\n""\n167', "line 2: this cell is empty"),
        ('""\n275\n167', "line 1: this cell is empty"),
        ("1,,167", "line 1: .* empty"),
        ("1\n#N/A\n167", "line 2: '#N/A'"),
        ("1\n#####\n167", "line 2: .*#"),
        ("NaN\n275", "line 1: 'NaN'"),
        ("1\n27S\n167", "line 2: '27S'"),
        ("1\n275\nTotal 276", "line 3: 'Total'"),
        ("1 1\n2 275\n4 403", "line 3: the index is 4, but 3"),
        ("[1 275 ... 403]", r"line 1: '\.\.\.'"),
        ("[1, 275, 167", r"line 1: '\[1'"),
        ("[[1, 275], [1, 167]]", "line 1: .* one generating vector"),
        ("[1, 275]\n167", "line 2: .* one generating vector"),
        ("[1, 275], 167", "line 1: .* outside the brackets"),
        ("0\n" + COLUMN, "line 1: is this 0 a column heading"),
        ("1024\n" + COLUMN, "line 1: n = 1024 stands among"),
        ("n = 1,024\n" + COLUMN, "line 1: .* thousands"),
        ("n = 0\n1", "line 1 says n = 0"),
        ("hello", "line 1: 'hello' is not a generating vector"),
        ("", "no components"),
        ("1 " * 20_001, "at most 20,000"),
        (b"PK\x03\x04", "xlsx"),
        (pickle.dumps([1, 275]), "binary"),
        (npy_bytes(np.array([1, None]), allow_pickle=True), "pickled"),
        (npy_bytes(np.ones((2, 2), int)), r"shape \(2, 2\)"),
        (npy_bytes([1.0, 2.5]), "component 2 is 2.5"),
        (npy_bytes(np.float32([1, 2**24 + 1])), "component 2 .* float32"),
        (npy_bytes([1, 275])[:-1], "do not match"),
        (npy_bytes([1, 275])[:20], "damaged"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_refusals_give_the_line_and_the_cause(text, message):
    with pytest.raises(ValueError, match=f"^z.txt[,:] .*{message}"):
        parse_lattice(text, name="z.txt", n=1024)


@pytest.mark.parametrize("dtype", ["uint64", "int16", ">i4", "float64"])
def test_npy_files_of_any_numeric_type_are_read(dtype):
    assert parse_lattice(npy_bytes(np.array(LATTICE.vector, dtype)), n=1024) == LATTICE


def test_a_file_over_the_size_limit_is_refused(tmp_path):
    (tmp_path / "large.txt").write_bytes(b"1\n" * (2**20 + 1))
    with pytest.raises(ValueError, match="limit of 2 MB"):
        read_lattice(tmp_path / "large.txt", n=8)


SAMPLES = [
    *(text.encode() for text in [*LAYOUTS_WITH_N.values(), *LAYOUTS_WITHOUT_N]),
    npy_bytes(LATTICE.vector),
]
TOKENS = [*'0129\n\r\t ,;.#%"[]()=-e^\0\xa0', "n", "//", "1024", "# lattice\n", "Ordinary\n", "z"]


@st.composite
def damaged_files(draw):
    """Draw a valid file in which a few bytes have been replaced."""
    sample = draw(st.sampled_from(SAMPLES))
    start = draw(st.integers(0, len(sample)))
    patch = draw(st.one_of(st.binary(max_size=3), st.sampled_from(TOKENS).map(str.encode)))
    return sample[:start] + patch + sample[start + draw(st.integers(0, 8)) :]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Reading `.npy`")
@settings(max_examples=2000)
@given(
    st.one_of(
        st.binary(), st.text(), st.lists(st.sampled_from(TOKENS)).map("".join), damaged_files()
    ),
    st.sampled_from([None, 1024]),
)
def test_any_input_is_read_or_refused_with_a_one_line_message(data, n):
    try:
        lattice = parse_lattice(data, n=n)
    except ValueError as error:
        assert type(error) is InputError
        assert str(error).isprintable() and str(error).endswith((".", "?"))
    else:
        assert lattice.n == (n or lattice.n)


@settings(max_examples=500)
@given(
    st.lists(st.integers(0, 2**20 - 1) | st.integers(0, 5), min_size=0, max_size=6),
    st.sampled_from(["\n", "\r\n\r\n", ",", ", ", " ", "\t", ";"]),
    st.sampled_from(["{}", "[{}]", "Vector\n{}", "# made in 2006\n{}\n"]),
    st.sampled_from(list(ENCODERS.values())),
)
def test_any_vector_that_begins_with_one_is_read_back(tail, separator, template, encode):
    text = template.format(separator.join(map(str, [1, *tail])))
    assert parse_lattice(encode(text), n=2**20).vector == (1, *tail)


@pytest.mark.parametrize(
    "data",
    [
        "j,z\n-,-\n1,1\n2,275\n",
        "j,z,note\n,[-],\n1,1,a\n2,275,b\n",
        "j,z,note\n1,1,\n2,275,\n",
        "z2,z1\ncount,count\n275,1\n",
        "note,j,z\n東京,1,1\nポイント,2,275\n".encode("cp932"),
    ],
)
def test_units_and_japanese_labels_are_skipped(data):
    assert parse_lattice(data, n=1024) == Lattice([1, 275], 1024)


@pytest.mark.parametrize("text", ["0\n275\n167\n", "0\n275.0\n167.0\n"])
def test_the_heading_of_pandas_is_not_taken_for_a_component(text):
    with pytest.raises(ValueError, match="is this 0 a column heading"):
        parse_lattice(text, n=1024)
