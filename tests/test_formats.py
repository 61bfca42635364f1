"""JSON, DIMACS, CSV and ProGen/max, and what all formats share."""

import bz2
import codecs
import datetime
import gzip
import io
import json
import lzma
import math
import warnings
import zipfile
from decimal import Decimal
from fractions import Fraction

import pytest

import crc_fast as crc
from crc_fast.formats import source, storage
from crc_fast.formats.files import read_document, write_document
from tests.helpers import ROOT, all_solutions, problem_with

SAMPLES = {
    "json": '{"variables": {"früh": "0..9", "b": "0..9"},\n'
    '"constraints": ["3 <= b - früh <= 4"]}\n',
    "xml": '<instance format="XCSP3" type="CSP">\n<variables><var id="früh"> 0..9 </var>\n'
    '<var id="b" as="früh"/></variables>\n<constraints><intension>le(add(früh,3),b)</intension>'
    "</constraints></instance>\n",
    "csv": "from,to,min,max\nfrüh,b,3,4\nb,c,,-1\n",
    "cnf": "c früh\np cnf 3 2\n1 -2 0\n2 0\n",
    "sch": (ROOT / "examples" / "small_project.sch").read_text(encoding="utf-8"),
    "sm": (ROOT / "tests" / "data" / "five_jobs.sm").read_text(encoding="utf-8"),
    "rcp": "5 1\n4\n0 0 2 2 3\n3 1 1 4\n2 1 1 4\n4 2 1\n 5\n0 0 0\n",
}
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "lzma": lambda text: lzma.compress(text.encode(), lzma.FORMAT_ALONE),
}


@pytest.fixture
def read(tmp_path):
    def from_content(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(action="ignore"):
            return crc.read(tmp_path / name, **options)

    return from_content


def described(problem):
    variables = [(x.name, x.domain) for x in problem.variables]
    return variables, [(c.name, str(c)) for c in problem.constraints]


@pytest.mark.parametrize("saving", SAVED_AS)
@pytest.mark.parametrize("extension", SAMPLES)
def test_an_ordinary_file_reads_like_a_clean_one_whatever_its_name(extension, saving, read):
    clean = described(read(f"clean.{extension}", SAMPLES[extension]))
    for name in (f"OTHER.{extension.upper()}", "nameless"):
        assert described(read(name, SAVED_AS[saving](SAMPLES[extension]))) == clean


@pytest.mark.parametrize(
    "text",
    [
        "From;To;MIN;Max\nfrüh;b;3,0;4\nb;c;;-1\n",
        "Site plan, 2026\n,,,\nfrom,to,min,max,,\nfrüh,b,3,4,,\n,,,\nb,c,,−1\n",
        'sep=;\n"max";"min";"to";"from"\n"4" ; "+3.00";b;früh\n-1;-inf;c;b\n',
        "from\tto\tmin\tmax\n früh \tb\t3\t4e0\nb\tc\t\t-1\n",
    ],
)
def test_csv_as_spreadsheets_save_it(text, read):
    assert described(read("a.csv", text)) == described(read("b.csv", SAMPLES["csv"]))


@pytest.mark.parametrize(
    "number", ["1 234 567", "1,234,567", "1.234.567,00", "1'234'567", "1234566.5"]
)
def test_csv_numbers_with_marks(number, read):
    problem = read("a.csv", f"from;to;min;max\na;b;{number};\n")
    assert crc.bounds(problem)["b"] == (1234567, 1234567)


def test_the_default_horizon_loses_no_feasible_problem(read):
    text = "from,to,min,max,name\na,b,5,,first\nc,b,,-7\nd,d,,\n"
    assert crc.bounds(read("a.csv", text)) == {
        "a": (0, 0),
        "b": (5, 5),
        "c": (12, 12),
        "d": (0, 12),
    }
    assert [c.name for c in crc.conflict(read("a.csv", text, horizon=11))] == ["first", "c1"]
    assert crc.bounds(read("a.sch", SAMPLES["sch"]))["start_7"][0] == 14


@pytest.mark.parametrize("slip", ["POUR", "pour.", "ｐｏｕｒ"])
def test_names_that_look_alike_are_pointed_out(slip, tmp_path):
    (tmp_path / "a.csv").write_text(f"from,to,min,max\ndig,pour,1,\n{slip},frame,1,\n", "utf-8")
    with pytest.warns(UserWarning, match="look alike"):
        assert len(crc.read(tmp_path / "a.csv", horizon=9).variables) == 4


def test_headers_in_other_letter_case(read):
    for extension, old, new in (("json", "variables", "Variables"), ("cnf", "p cnf", "P CNF")):
        text = SAMPLES[extension]
        assert described(read("a", text.replace(old, new))) == described(read("b", text))


def test_a_guessed_code_page_is_said_and_can_be_named(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("from,to,min,max\nцех,b,1,2\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        crc.read(path, horizon=9)
    assert crc.read(path, horizon=9, encoding="cp1251").variables[0].name == "цех"


@pytest.mark.parametrize(
    ("text", "solutions"),
    [
        ("p cnf 2 2\n1\n2 0 -1\n-2", [(0, 1), (1, 0)]),
        ("p cnf 1 1\n1 -1 0\n%\n0\n", [(0,), (1,)]),
        ("p cnf 1 2\n1 0\n0\n", []),
        ("p cnf 0 1\n0\n", []),
        ("p cnf 0 0\n", [()]),
        ("p cnf 2 2\n1 2 2 0\n-2 -2 -2 0\n", [(1, 0)]),
        ("p cnf 2 2\n1 2 0 c note 3 0\n-1 0 c\n", [(0, 1)]),
        (b"c \x81\xff\np cnf 1 1\n1 0\n", [(1,)]),
        ("p cnf 2 2\n1 2 -1 0\n-2 0\n", [(0, 0), (1, 0)]),
    ],
)
def test_dimacs(text, solutions, read):
    assert all_solutions(crc, read("a.cnf", text)) == solutions


@pytest.mark.parametrize("width", [3, 19, 20, 64])
def test_literals_may_be_padded_with_zeros(width, command, tmp_path):
    def padded(*literals):
        return " ".join(f"{literal:0{width}}" for literal in literals)

    (tmp_path / "a.cnf").write_text(f"p cnf 2 2\n{padded(1, 2, 0, -1, 0)}\n")
    assert all_solutions(crc, crc.read(tmp_path / "a.cnf")) == [(0, 1)]
    assert command("verify", tmp_path / "a.cnf", "-", given=f"v {padded(-1, 2, 0)}")[0] == 0


def with_constraint(constraint):
    return json.dumps(
        {"variables": {"x": "0..3", "y": "0..3", "z": [1, 2]}, "constraints": [constraint]}
    )


def workbook(member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(member), "from,to,min,max")
    return packed.getvalue()


BAD = [
    ("json", "", "the file is empty"),
    ("json", '{"variables": {},\n "constraints": [,]}', "line 2, column 18"),
    ("json", '{"version": 2, "variables": {}}', "reads version 1, not 2"),
    ("json", '{"variables": {}, "constraint": []}', "the keys are"),
    ("json", '{"variables": {"x": "0..1", "x": "0..2"}}', "'x' comes twice"),
    ("json", '{"variables": {"x": "0-9"}}', "variable 'x': '0-9' is neither"),
    ("json", '{"variables": {"x": []}}', "at least one value"),
    ("json", '{"variables": [{"name": "x"}]}', r"variables\[0\]: expected"),
    ("json", '{"variables": {}, "minimize": "x"}', "no variable named 'x'"),
    ("json", with_constraint("x = y"), r"constraints\[0\]: .*write =="),
    ("json", with_constraint("x + y <= z"), "more than two"),
    ("json", with_constraint("x <= w"), "no variable named 'w'"),
    ("json", with_constraint("x <= 2 | y >= 1"), "join comparisons"),
    ("json", with_constraint("x + 1"), "expected a condition"),
    ("json", with_constraint("x <= 9**9**9"), "only \\+, -"),
    ("json", with_constraint("x <= 'a' * 99999999999"), "no arithmetic on 'a'"),
    ("json", with_constraint("__import__('os').getcwd()"), "no variable named '__import__'"),
    ("json", with_constraint({"table": ["x", "y"], "alowed": []}), "no known form"),
    ("cnf", "1 2 0\n", 'line 1: expected "p cnf'),
    ("cnf", "c\np cnf 3 2\n1 2 0\n\n1 2 3 0\n", "line 5: a clause of 3 literals has more than two"),
    ("cnf", "p cnf 2 1\n1 3 0\n", "line 2: literal 3 is past"),
    ("cnf", "p cnf 20 1\n1_0 0\n", "line 2: '1_0' is not a literal"),
    ("cnf", "p cnf 2 1\n1.5 0\n", "line 2: '1.5' is not a literal"),
    ("cnf", f"p cnf 2 1\n{2**64 + 1} 0\n", "line 2: '18446744073709551617' is not a literal"),
    ("cnf", "p cnf 2 3\n1 2 0\n", "promises 3 clauses, but there are 1"),
    ("csv", "from,to,mni,max\n", "heading min is missing; is 'mni'"),
    ("csv", "start,to,min\n", "line 1: the heading from is missing"),
    ("csv", "from,to,lag\n", "the heading min or max is missing"),
    ("csv", "a,b,1,2\n", "headings from, to, min and max"),
    *(("csv", f"from,to,min,max\na,b,{cell},\n", "line 2: min is") for cell in ("10²", "①", "1½")),
    ("csv", "from,to,min,max,min\n", "each heading must be there once"),
    ("csv", "from,to,min,max\na,b,soon,\n", "line 2: min is 'soon'"),
    ("csv", "from,to,min,max\na,b,inf,\n", "line 2: min is 'inf'"),
    ("csv", "from,to,min,max\n\na,b,1.500,\n", "line 3: .*thousands or a fraction"),
    ("csv", "from,to,min,max\na,b,1,500,7\n", "5 cells under 4 headings"),
    ("csv", "from,to,min,max\na,,1,2\n", "both from and to"),
    ("csv", "from,to,min,max\na,b\n", "ends before"),
    ("csv", 'from,to,min,max,name\na,b,1,2,"open\nb,c,1,2,x\n', "check the quotes"),
    ("sch", SAMPLES["sch"].replace("[5]", ""), "line 4: expected 1 successors"),
    ("sch", SAMPLES["sch"].replace("2\t1\t1\t4", "2\t2\t1\t4"), "2 modes"),
    ("sch", SAMPLES["sch"].replace("2\t1\t1\t4", "2\t1\t1\t9"), "not one of the activities"),
    ("sch", "".join(SAMPLES["sch"].splitlines(True)[:3]), "8 activities are promised"),
    ("sch", SAMPLES["sch"].replace("0\t0\n", "0\t0\t9\t9\n", 1), "perhaps a deadline"),
    ("cnf", "p cnf 2 2\n1 2\n-1 2\n", "closing zeros are missing"),
    ("cnf", "p cnf 4 2\n1 2\n3 4\n", "line 2: .*closing zeros are missing"),
    ("cnf", "p cnf 2 1\n1 0 2 0\n", "promises 1 clauses, but there are more"),
    (
        "sm",
        SAMPLES["sm"].replace("2    1    1    4", "2    1    2    4"),
        "job 2 with 2 successors",
    ),
    ("sm", SAMPLES["sm"].replace("2    1    1    4", "2    1    1    9"), "not one of the jobs"),
    ("sm", SAMPLES["sm"].replace("sink ):  5", "sink ):  6"), "6 jobs are promised"),
    ("sm", SAMPLES["sm"].replace("  3    1    2    1\n", ""), "ends before its last job"),
    ("sm", SAMPLES["sm"][:-200], "not found"),
    ("sm", "hello", "PRECEDENCE RELATIONS"),
    ("rcp", SAMPLES["rcp"][:-4], "ends before its last job"),
    ("rcp", SAMPLES["rcp"] + "3 1 0\n", "take 23 numbers and not 26"),
    ("rcp", "3 one\n", "only whole numbers, not 'one'"),
    ("xlsx", workbook("xl/workbook.xml"), "a workbook.*save the sheet as CSV"),
    ("csv", workbook("[Content_Types].xml"), "a workbook"),
    ("xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "a workbook"),
    ("zip", workbook("lags.csv"), "zip archive"),
    ("txt", "hello", "neither its name nor its content"),
    ("txt", b"PK\x03\x04\0\0", "not a text file"),
    ("txt", b"\n\x81\xff", "line 2: the text is not UTF-8"),
    ("gz", gzip.compress(b"p cnf 0 0")[:-5], "compressed data is damaged"),
]


@pytest.mark.parametrize(("extension", "content", "cause"), BAD, ids=range(len(BAD)))
def test_a_bad_file_is_told_by_name_place_and_cause(extension, content, cause, read):
    with pytest.raises(crc.FormatError, match=rf"bad\.{extension}: .*{cause}"):
        read(f"bad.{extension}", content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.cnf", "p cnf 99999999999 0"),
        ("a.sch", "99999999999 1"),
        ("a.json", "[" * 100_000),
        ("a.json", with_constraint("-" * 100_000 + "x <= 1")),
        ("a.json", with_constraint("x" + " + 1" * 200 + " <= y")),
        ("a.gz", gzip.compress(b" " * 3_000_000)),
        ("a.cnf", " " * 3_000_000),
    ],
    ids=range(7),
)
def test_what_is_past_a_limit_is_refused(name, content, read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 2_000_000)
    with pytest.raises(crc.LimitError, match=name):
        read(name, content)


def test_the_version_1_file_opens_whole_and_is_written_back_alike(tmp_path):
    path = ROOT / "tests" / "data" / "version_1.json"
    document = read_document(str(path))
    best = crc.solve(document.problem, minimize=document.goal).solution
    assert best == {
        "x": 1, "y": 4, "start time": 10, ("shift", 2): 0, "size": "S", 7: Fraction(1, 3),
        "on": False, "day": datetime.date(2026, 1, 5),
    }  # fmt: skip
    assert len(list(crc.solutions(document.problem))) == 15
    write_document(document, str(tmp_path / "again.json"))
    again = read_document(str(tmp_path / "again.json"))
    assert described(again.problem) == described(document.problem)
    assert list(map(str, again.goal)) == ["y", "x"]
    with pytest.warns(UserWarning, match=r"pass minimize=\[y, x\]"):
        crc.read(path)


@pytest.mark.parametrize(
    "name",
    [
        "from",
        "abs",
        "None",
        "a`b",
        "1",
        1,
        "ﬁ",
        "x[0]",
        "a\nb",
        "",
        (),
        "#0",
        "'",
        "e\u0301",
        "\ud800",
    ],
)
def test_any_name_survives_json(name, tmp_path):
    p, x, y = problem_with([name, "other"], range(3))
    p.add((x + Decimal("0.5") <= y) & (y < math.inf), name='a "name"')
    crc.write(p, tmp_path / "a.json.gz")
    assert described(crc.read(tmp_path / "a.json.gz")) == described(p)


def test_dimacs_is_written(tmp_path):
    p, x, y = problem_with("xy", range(2))
    p.add((x != y) & (x <= 5))
    p.add(p.add_variable("x3", [1]) <= y)
    crc.write(p, tmp_path / "a.cnf")
    assert all_solutions(crc, crc.read(tmp_path / "a.cnf")) == [(0, 1, 1)]


@pytest.mark.parametrize(
    ("name", "domain", "cause"),
    [
        ("a.json", [object()], "JSON cannot hold"),
        ("a.xml", [0.5], "integers or identifiers"),
        ("a.cnf", [2], "0 or 1"),
        ("a.csv", [1], "cannot hold a whole problem"),
    ],
)
def test_a_refused_write_leaves_the_old_file(name, domain, cause, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(crc.FormatError, match=cause):
        crc.write(problem_with("x", domain)[0], tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.json").write_text("old")
    monkeypatch.setattr(storage.os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space .*a\.json"):
        crc.write(crc.Problem(), tmp_path / "a.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
