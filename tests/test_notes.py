"""Nothing is guessed, dropped or defaulted in silence."""

import json

import pytest

import crc_fast as crc
from tests.helpers import all_solutions, document_in, problem_with
from tests.test_formats import SAMPLES
from tests.test_xcsp3 import function, instance

CHAIN = "from,to,min,max\na,b,2,10\nb,c,3,10\n"


@pytest.mark.parametrize(
    "question",
    [["bounds"], ["values"], ["solve", "--all"], ["solve", "--maximize", "c"], ["convert", "-"]],
)
def test_an_answer_that_depends_on_the_default_horizon_says_so(command, question):
    _, _, err = command(question[0], "-", *question[1:], given=CHAIN)
    assert all(words in err for words in ("end at 5", "depend on that", "--horizon"))
    assert "horizon" not in command(question[0], "-", *question[1:], "--horizon", 5, given=CHAIN)[2]


def test_the_earliest_schedule_does_not_depend_on_it(command):
    assert "horizon" not in command("solve", "-", given=CHAIN)[2]


@pytest.mark.parametrize(
    ("domain", "is_doubtful"),
    [
        *((text, True) for text in ("0..1,000", "0..10,500", "0..1 000", "1,000..9,000 step 5")),
        *((text, False) for text in ("0..480 600", "0..10, 500", "0..10,500..600", "100,200")),
    ],
)
def test_a_mark_between_thousands_is_pointed_out(domain, is_doubtful, command):
    given = json.dumps({"variables": {"x": domain}, "constraints": []})
    assert ("not 1,000" in command("bounds", "-", given=given)[2]) == is_doubtful


def test_python_hears_of_it_as_a_warning(tmp_path):
    (tmp_path / "a.csv").write_text(CHAIN)
    with pytest.warns(UserWarning, match="end at 5.*horizon="):
        crc.read(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("extension", "text", "note"),
    [
        ("csv", "from,to,min\na,b,3\n", "there is no max column"),
        ("csv", "to,max,from\na,-3,b\n", "there is no min column"),
        ("csv", "x,y,1\nfrom,to,min,max\na,b,3,\n", "above the headings are ignored: 'x,y,1'"),
        ("csv", "from,to,min,max,\na,b,3,,7\n", "cells under no heading are ignored, as in line 2"),
        ("csv", "from,to,min,max,owner\na,b,3,,\n", "the column 'owner' is ignored"),
        ("csv", "from,to,min,max\na,b,3,\nb,b,,\n", "1 of the rows have neither"),
        ("csv", "from,to,min,max\na,b,2.5,\n", "a min between two rounds up"),
    ],
)
def test_what_a_sheet_lacks_or_has_to_spare_is_named(extension, text, note):
    document = document_in(text, extension)
    assert [note in each for each in document.notes] == [True]
    assert crc.solve(document.problem).solution == {"a": 0, "b": 3}


def test_a_last_clause_with_no_zero_is_taken_with_a_note():
    assert "may be cut short" in document_in("p cnf 2 1\n1 2", "cnf").notes[0]


def test_a_deadline_in_the_header_is_the_default_horizon(command):
    text = SAMPLES["sch"].replace("0\t0\n", "0\t0\t19\n", 1)
    status, out, err = command("bounds", "-", given=text)
    assert (status, out.split()[-2:], "deadline, 19, is the horizon" in err) == (
        0,
        ["14", "19"],
        True,
    )
    status, out, err = command("bounds", "-", "--horizon", 30, given=text)
    assert (out.split()[-1], "deadline, 19, is overridden" in err) == ("30", True)


@pytest.mark.parametrize(("extension", "horizon"), [("sm", 12), ("rcp", 9)])
def test_a_project_file_gives_its_precedences_and_says_so(extension, horizon):
    document = document_in(SAMPLES[extension], extension)
    assert "only the precedences" in document.notes[0] and f"at {horizon}," in document.horizon_note
    bounds = crc.bounds(document.problem)
    assert (bounds["start_1"], bounds["start_4"][0], bounds["start_5"]) == ((0, 0), 3, (7, horizon))


def test_a_project_with_no_dummy_jobs_gets_an_end():
    problem = document_in("2 0\n3 0\n5 0\n", "rcp").problem
    assert crc.bounds(problem) == {"start_1": (0, 5), "start_2": (0, 3), "end": (5, 8)}


@pytest.mark.parametrize(
    "goal",
    [
        '<minimize type="product">x[]</minimize>',
        "<maximize>mul(x[0],x[1])</maximize>",
        "<maximize>div(6,x[0])</maximize>",
        "<maximize>add(1,2)</maximize>",
        "<minimize>x[0]</minimize><maximize>x[1]</maximize>",
    ],
)
def test_an_objective_that_cannot_be_followed_spoils_only_a_plain_solve(goal, command):
    text = instance(function("lt(A,B)"), more=f"<objectives>{goal}</objectives>")
    assert json.loads(command("bounds", "-", "--json", given=text)[1])["bounds"]["x[0]"] == [-2, 1]
    assert command("solve", "-", "--minimize", "x[1]", given=text)[0] == 0
    assert "objective is left out" in command("convert", "-", "-", given=text)[2]
    status, _, err = command("solve", "-", given=text)
    assert (status, "objective" in err, "Give --minimize" in err) == (2, True, True)


def test_bzip2_is_written_and_an_unknown_extension_is_noted(tmp_path):
    p, x, y = problem_with("xy", range(2))
    p.add(x < y)
    crc.write(p, tmp_path / "a.cnf.bz2")
    assert (tmp_path / "a.cnf.bz2").read_bytes().startswith(b"BZh")
    assert all_solutions(crc, crc.read(tmp_path / "a.cnf.bz2")) == [(0, 1)]
    for name, format, holds in (
        ("a.cnf.zst", None, "plain json"),
        ("a.zip", "dimacs", "plain dimacs"),
        ("a.gz", None, "compressed json"),
    ):
        with pytest.warns(UserWarning, match=f"holds {holds}"):
            crc.write(p, tmp_path / name, format=format)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("v 1 -1 2 0", "variable 1 comes twice"),
        ("v 1 0\nv 2 0", "0 is not a literal"),
        ("v 1 3 0", "3 is not a literal"),
        ("v 1 two 0", 'or "v" lines'),
        ("s UNSATISFIABLE\nv 1 2 0", "it says 'UNSATISFIABLE'"),
        ('{"x1": 1, "x1": 0, "x2": 1}', "'x1' comes twice"),
    ],
)
def test_an_answer_that_says_two_things_is_not_verified(answer, cause, command, tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 2 1\n1 2 0\n")
    status, out, err = command("verify", tmp_path / "a.cnf", "-", given=answer)
    assert (status, out, cause in err) == (2, "", True)


def test_xcsp3_that_the_usual_solvers_refuse_is_pointed_out(tmp_path):
    p = crc.Problem()
    count, size = p.add_variable("count", range(3)), p.add_variable("size", ["S", "M"])
    p.add((count <= 1) | (size == "M"), name="room")
    with pytest.warns(UserWarning, match="room.* ties words to integers.*ACE and Choco"):
        crc.write(p, tmp_path / "mixed.xml")
