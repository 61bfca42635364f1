"""Reading our own JSON."""

from __future__ import annotations

from collections.abc import Iterator

from crc_fast.formats.document import MAX_VARIABLES, Document, excerpt, located, require_at_most
from crc_fast.formats.json.values import VERSION, decode, loads
from crc_fast.formats.ranges import parse_integers
from crc_fast.formats.text import parse_condition
from crc_ref.model import (
    Condition,
    Domain,
    FormatError,
    Problem,
    Variable,
    intervals,
    matrix,
    table,
)
from crc_ref.model.condition import as_condition, joined
from crc_ref.model.problem import store_of
from crc_ref.model.values import Value

_TOP_LEVEL = {"version", "variables", "constraints", "minimize", "maximize", "comment"}


def parse(text: str) -> Document:
    top = _fields(loads(text))
    if top.get("version", VERSION) != VERSION:
        raise FormatError(f"this release reads version {VERSION}, not {excerpt(top['version'])}")
    if "variables" not in top or set(top) - _TOP_LEVEL or {"minimize", "maximize"} <= set(top):
        raise FormatError(
            f'expected "variables", and perhaps "version", "constraints", "comment" and one of '
            f'"minimize" and "maximize", but the keys are {excerpt(list(top))}'
        )
    problem = Problem()
    for where, names, domain in _declarations(top["variables"]):
        with located(where):
            require_at_most(len(problem.variables) + len(names), MAX_VARIABLES, "variables")
            values = parse_integers(domain) if isinstance(domain, str) else _domain(domain)
            problem.add_variables(names, values)
    reader = _Reader(problem)
    for index, entry in enumerate(_array(top.get("constraints", []), '"constraints"')):
        with located(f"constraints[{index}]"):
            reader.add(entry)
    sense = "maximize" if "maximize" in top else "minimize"
    with located(f'"{sense}"'):
        wanted = top.get(sense, [])
        goal = list(map(reader.variable, wanted if isinstance(wanted, list) else [wanted]))
    return Document(problem, goal, maximize=sense == "maximize")


def _fields(data: Value) -> dict[str, Value]:
    """An object of ours, whose keys may be in any case."""
    if not isinstance(data, dict):
        raise FormatError(f"expected an object, not {excerpt(data)}")
    fields = {key.strip().lower(): value for key, value in data.items()}
    if len(fields) < len(data):
        raise FormatError(f"a key comes twice in {excerpt(list(data))}")
    return fields


def _array(data: Value, what: str) -> list[Value]:
    if not isinstance(data, list):
        raise FormatError(f"{what} must be an array, not {excerpt(data)}")
    return data


def _domain(data: Value) -> Domain:
    return Domain(map(decode, _array(data, 'a domain that is not text such as "0..9"')))


def _declarations(data: Value) -> Iterator[tuple[str, list[Value], Value]]:
    if isinstance(data, dict):
        yield from ((f"variable {name!r}", [name], domain) for name, domain in data.items())
        return
    for index, entry in enumerate(_array(data, '"variables", if not an object,')):
        where = f"variables[{index}]"
        with located(where):
            fields = _fields(entry)
            if set(fields) not in ({"name", "domain"}, {"names", "domain"}):
                raise FormatError('expected "domain" with "name" or "names"')
            names = [fields["name"]] if "name" in fields else _array(fields["names"], '"names"')
            names = list(map(decode, names))
        yield where, names, fields["domain"]


class _Reader:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.store = problem, store_of(problem)

    def variable(self, data: Value) -> Variable:
        if decode(data) not in self.store.positions:
            raise FormatError(f"there is no variable named {excerpt(data)}")
        return self.problem.variable(decode(data))

    def written_variable(self, token: str) -> Variable:
        if not token.startswith("#"):
            return self.variable(token.strip("`"))
        if token == "#" or int(token[1:]) >= len(self.store.names):
            raise FormatError(f"{excerpt(token)} is not the position of a variable")
        return self.store.variable(int(token[1:]))

    def add(self, entry: Value) -> None:
        fields = _fields(entry) if isinstance(entry, dict) else {"text": entry}
        if set(fields) == {"a", "xs", "b", "ys", "c"}:
            a, b, c = (decode(fields[key]) for key in "abc")
            self.problem.add_linear(a, fields["xs"], b, fields["ys"], c)
        elif set(fields) == {"xs", "ys", "lo", "hi"}:
            self.problem.add_intervals(**fields)
        else:
            name = fields.pop("name", None)
            self.problem.add(self.condition(fields), name)

    def condition(self, data: Value) -> Condition:
        if isinstance(data, str):
            return parse_condition(data, self.written_variable)
        if isinstance(data, bool):
            return as_condition(data)
        if not isinstance(data, dict):
            raise FormatError(f"expected text or an object, not {excerpt(data)}")
        match sorted(_fields(data).items(), key=lambda field: field[0]):
            case [("text", text)]:
                return self.condition(text)
            case [("not", part)]:
                return ~self.condition(part)
            case [("all" | "any" as key, [_, *_] as parts)]:
                return joined("&" if key == "all" else "|", map(self.condition, parts))
            case [("implies", [premise, consequence])]:
                return self.condition(premise).implies(self.condition(consequence))
            case [("iff", [left, right])]:
                return as_condition(self.condition(left) == self.condition(right))
            case [("xor", [left, right])]:
                return self.condition(left) ^ self.condition(right)
            case [("isin", x), ("values", list(values))]:
                return self.variable(x).isin(decode(values))
            case [("allowed" | "forbidden" as key, list(pairs)), ("table", [x, y])]:
                listed = [decode(_array(pair, "a pair")) for pair in pairs]
                return table(self.variable(x), self.variable(y), listed, key == "allowed")
            case [("matrix", [x, y]), ("rows", rows)]:
                return matrix(self.variable(x), self.variable(y), rows)
            case [("hi", hi), ("intervals", [x, y]), ("lo", lo)]:
                return intervals(self.variable(x), self.variable(y), lo, hi)
        raise FormatError(f"{excerpt(data)} is no known form of constraint")
