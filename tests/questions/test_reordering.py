"""Problems that are CRC only in another order of their values."""

import json
import runpy
import sys
from datetime import date
from itertools import permutations

import numpy as np
import pytest

import crc_fast
import crc_ref
import crc_ref.cpsat
from tests.support.environment import ROOT

COUNTRIES, PLUGS = ["DE", "FR", "UK"], ["E", "F", "G"]
SOCKETS = [["DE", "F"], ["FR", "E"], ["UK", "G"]]


def plugs(countries=COUNTRIES):
    p = crc_ref.Problem()
    country, plug = p.add_variable("country", countries), p.add_variable("plug", PLUGS)
    p.add(crc_ref.table(country, plug, zip(countries, "FEG", strict=True)), name="sockets")
    return p, country, plug


def test_a_refusal_names_reorder_which_mends_it(crc):
    p, _, _ = plugs()
    with pytest.raises(crc.NotCRCError, match=r"try reorder\(\), or --reorder"):
        crc.solve(p)
    q = crc.reorder(p)
    assert sorted(list(each.values()) for each in crc.solutions(q)) == SOCKETS
    assert q.constraints[0].name == "sockets" and crc.reorder(q) is q


@pytest.mark.parametrize("write", [lambda x, y: x != y, lambda x, y: abs(x - y) >= 1])
def test_it_is_not_named_where_it_cannot_help(crc, write):
    p = crc.Problem()
    p.add(write(*p.add_variables("xy", range(3))))
    with pytest.raises(crc.NotCRCError) as raised:
        crc.solve(p)
    assert "reorder" not in str(raised.value) and crc.reorder(p) is None


def test_arithmetic_and_keep_hold_a_variable_in_its_order(crc):
    p, code, plug = plugs([49, 33, 44])
    p.add(code != 44)
    assert list(crc.reorder(p, keep=plug).variable("country").domain) == [33, 49, 44]
    p.add(code + 1 >= 0)
    assert crc.reorder(p).variable("country").domain == code.domain
    assert crc.reorder(p, keep=[plug]) is None


def test_comparisons_go_by_the_order_declared(crc):
    p, country, plug = plugs()
    other = p.add_variable("other", PLUGS)
    p.add([plug >= "F", other == "F"])
    q = crc.reorder(p, keep=country)
    assert crc.feasible_values(q)["country"] == ["DE", "UK"]
    plug, other = q.variable("plug"), q.variable("other")
    assert [v for v in PLUGS if (plug <= "E").allows(v)] == ["E"]
    assert [v for v in PLUGS if (plug < other).allows(v, "F")] == ["E"]
    with pytest.raises(ValueError, match="not in the domain of plug"):
        _ = plug <= "H"
    with pytest.raises(TypeError, match="the same domain"):
        _ = plug <= q.variable("country")


def test_a_long_domain_is_not_listed():
    p, country, plug = plugs()
    price = p.add_variable("price", range(10**12))
    p.add([(plug == "F").implies(price >= 500), 2 * price <= 900])
    p.add(crc_ref.table(country, price, [("DE", 3), ("FR", 70), ("UK", 10**11)]))
    assert crc_fast.solve(crc_fast.reorder(p)).solution == {
        "country": "FR",
        "plug": "E",
        "price": 70,
    }
    p.add(crc_ref.cost(plug, [1, 2, 3]) <= price)
    with pytest.raises(crc_ref.LimitError, match="too large to reorder"):
        crc_fast.reorder(p)


def test_the_configurator_takes_its_words_in_any_order():
    example = runpy.run_path(str(ROOT / "examples" / "configurator.py"))
    answers, refused = [], 0
    for cases in permutations(example["CASES"]):
        for cards in permutations(example["GRAPHICS"]):
            p = example["workstation"](list(cases), list(cards))
            q = crc_fast.reorder(p)
            refused += q is not p
            feasible = crc_fast.Solver(q).feasible_values(assume=[q.variable("case") == "desk"])
            answers.append({name: sorted(values) for name, values in feasible.items()})
    assert refused > 100 and answers == [answers[0]] * 144
    assert answers[0]["graphics"] == ["entry", "none", "studio"]


@pytest.mark.parametrize("looseness", [0.1, 0.3, 0.8])
def test_shuffled_tables_need_no_search(looseness, monkeypatch):
    monkeypatch.delattr(crc_ref.cpsat.search, "satisfying")
    source, rng = (
        crc_fast.random_problem(12, 70, 40, looseness, planted=True),
        np.random.default_rng(0),
    )
    p = crc_ref.Problem()
    xs, shuffles = p.add_variables(range(12), range(70)), [rng.permutation(70) for _ in range(12)]
    for each in source.constraints:
        i, j = (x.position for x in each.variables)
        p.add(crc_ref.matrix(xs[i], xs[j], each.matrix()[np.ix_(shuffles[i], shuffles[j])]))
    crc_ref.check_solution(p, crc_fast.solve(crc_fast.reorder(p)).solution)
    with pytest.raises(crc_ref.TimeLimitError):
        crc_fast.reorder(p, time_limit=0)


def betweenness(triples, size):
    """Make a problem whose orders are those with the middle of each triple between its ends."""
    p = crc_ref.Problem()
    x = p.add_variable("x", range(size))
    for k, (a, b, c) in enumerate(triples):
        p.add(
            crc_ref.table(p.add_variable(k, ["p", "q"]), x, zip("ppqq", (a, b, b, c), strict=True))
        )
    return p


def test_what_the_first_guess_misses_goes_to_cp_sat_or_says_so(monkeypatch):
    needed_search = 0
    for rng in map(np.random.default_rng, range(8)):
        hidden = rng.permutation(30)
        p = betweenness([hidden[np.sort(rng.choice(30, 3, replace=False))] for _ in range(45)], 30)
        assert all(crc_ref.matrices.is_crc(c.matrix()) for c in crc_fast.reorder(p).constraints)
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "crc_ref.cpsat", None)
            try:
                crc_fast.reorder(p)
            except ModuleNotFoundError as error:
                needed_search += "to search for one needs CP-SAT" in str(error)
    assert 0 < needed_search < 8


@pytest.mark.parametrize("values", [[4711, 1002, 2.5], [date(2027, 3, 9), date(2027, 3, 1)]])
def test_categories_keep_their_order_and_take_no_arithmetic(solve, values, tmp_path):
    p = crc_ref.Problem()
    part, n = (
        p.add_variable("part", crc_ref.Domain.categories(values * 2)),
        p.add_variable("n", range(2)),
    )
    p.add([crc_ref.table(part, n, [(values[0], 0), (values[1], 1)]), part != values[0]])
    assert list(part.domain) == values and part.domain != crc_ref.Domain(values)
    assert repr(part.domain) == f"Domain.categories({values})"
    with pytest.raises(TypeError, match="arithmetic needs"):
        _ = part + 1
    crc_fast.write(p, tmp_path / "a.json")
    again = crc_fast.read(tmp_path / "a.json")
    assert again.variables[0].domain == part.domain
    assert solve(again).solution == {"part": values[1], "n": 1}


def json_of(**more):
    variables = {"country": COUNTRIES, "plug": PLUGS}
    sockets = {"name": "sockets", "table": ["country", "plug"], "allowed": SOCKETS}
    return json.dumps({"variables": variables, "constraints": [sockets], **more})


@pytest.mark.parametrize("name", ["solve", "values", "bounds", "explain", "correction", "info"])
def test_every_command_takes_reorder(command, name):
    status, _, err = command(name, "-", "--reorder", given=json_of())
    assert status == 0 and "in a new order" in err


def test_the_command_saves_the_order_and_keeps_that_of_an_objective(command, tmp_path):
    path = tmp_path / "a.json"
    assert command("convert", "-", path, "--reorder", given=json_of(minimize="plug"))[0] == 0
    assert json.loads(command("solve", path, "--json")[1])["solution"]["plug"] == "E"
    out = command("solve", "-", "--json", "--reorder", "--minimize", "plug", given=json_of())[1]
    assert json.loads(out)["solution"] == {"country": "FR", "plug": "E"}


def test_the_command_names_what_rules_out_any_order(command):
    variables = {"x": list("abc"), "y": list("abc"), "z": list("abc"), "w": list("abc")}
    straight, turned = (
        [list(pair) for pair in zip("abc", to, strict=True)] for to in ("abc", "bca")
    )
    constraints = [
        {"name": name, "table": list(name), "allowed": turned if name == "zx" else straight}
        for name in ("xy", "xw", "yz", "zx")
    ]
    given = json.dumps({"variables": variables, "constraints": constraints})
    status, _, err = command("solve", "-", "--reorder", given=given)
    assert status == 2 and "no order of the values" in err
    assert [name for name in ("xy", "xw", "yz", "zx") if f'"{name}"' in err] == ["xy", "yz", "zx"]


def parts():
    p = crc_ref.Problem()
    size, part = p.add_variable("size", ["S", "M", "L"]), p.add_variable("part", [10, 20, 30])
    p.add(crc_ref.table(size, part, [("S", 20), ("M", 10), ("L", 30)]))
    q = crc_fast.reorder(p, keep=size)
    assert list(q.variable("part").domain) == [20, 10, 30]
    return q, q.variable("size"), q.variable("part")


def test_an_objective_goes_by_the_order_declared(solve):
    q, size, part = parts()
    assert solve(q, minimize=part).objective == 10
    assert solve(q, maximize=[part, size]).objective == [30, "L"]
    assert crc_fast.solve(q, "cpsat", minimize=part).objective == 10
    proof = crc_fast.explain(q, minimize=part)
    crc_ref.check_optimum(q, {"size": "M", "part": 10}, proof, minimize=part)
    assert str(crc_ref.cost(part, [1, 2, 3])) == "cost(part, {10: 1, 20: 2, 30: 3})"


def test_what_goes_by_the_new_order_says_so(tmp_path):
    q, size, part = parts()
    with pytest.warns(UserWarning, match="the order that reorder"):
        crc_fast.bounds(q)
    with pytest.raises(TypeError, match=r"are categories.*keep"):
        _ = 2 * part
    with pytest.raises(crc_fast.FormatError, match="keep the values of part in their order"):
        crc_fast.write(q, tmp_path / "a.xml")
    with pytest.raises(ValueError, match=r"write .variable\('part'\)"):
        crc_fast.solve(q, minimize=parts()[2])
    q.add([part >= 20, size == "M"])
    assert "as part in Domain.categories([20, 10, 30])" in str(crc_fast.explain(q))


def test_the_command_reorders_a_variable_that_only_has_a_cost(command):
    goals = ["--minimize", "cost(plug, [2, 1, 3]) + cost(country, [1, 1, 1])"]
    out = command("solve", "-", "--json", "--reorder", *goals, given=json_of())[1]
    assert json.loads(out)["solution"] == {"country": "DE", "plug": "F"}


@pytest.mark.parametrize("swap", range(4))
def test_of_an_order_and_its_mirror_the_one_nearer_to_the_given_is_taken(swap):
    words = list("abcde")
    words[swap : swap + 2] = words[swap + 1], words[swap]
    for given, nearer in ((words, "abcde"), (words[::-1], "edcba")):
        p = crc_ref.Problem()
        rank, word = p.add_variable("rank", range(5)), p.add_variable("word", given)
        p.add(crc_ref.table(rank, word, enumerate("abcde")))
        assert "".join(crc_fast.reorder(p, keep=[rank]).variable("word").domain) == nearer
