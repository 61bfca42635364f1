"""Writing XCSP3. A name that is not an XCSP3 identifier is adapted, and kept as a note."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from crc_fast.formats.document import MAX_LISTED, Document, allowed_tuples, require_at_most
from crc_fast.formats.ranges import unparse_runs
from crc_ref.model import Condition, Domain, FormatError, Variable
from crc_ref.model.constraint import default_name
from crc_ref.model.domain import Run
from crc_ref.model.grids import Domains
from crc_ref.model.normal import (
    AllOf,
    AnyOf,
    Formula,
    Inequality,
    Opaque,
    Stepped,
    Within,
    leaves,
    normal_form,
)
from crc_ref.model.piecewise import Atom, Terms, extremes
from crc_ref.model.relations import Relation, Table
from crc_ref.model.values import Value

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def unparse(document: Document) -> str:
    problem = document.problem
    root = Element("instance", format="XCSP3", type="COP" if document.goal else "CSP")
    section, ids = SubElement(root, "variables"), _identifiers(list(problem.variables))
    for variable, name in zip(problem.variables, ids, strict=True):
        element = SubElement(section, "var", id=name)
        element.text = _domain(variable)
        if not variable.domain.is_integer:
            element.set("type", "symbolic")
        if name != variable.name:
            element.set("note", _printable(variable.name))
    section = SubElement(root, "constraints")
    for constraint in problem.constraints:
        section.append(element := _constraint(constraint.condition, ids))
        if constraint.name != default_name(constraint.position):
            element.set("note", _printable(constraint.name))
    if document.goal:
        several = {"type": "lex"} if len(document.goal) > 1 else {}
        sense = "maximize" if document.maximize else "minimize"
        goal = SubElement(SubElement(root, "objectives"), sense, several)
        goal.text = " ".join(ids[variable.position] for variable in document.goal)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _printable(name: object) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(name))


def _identifiers(variables: list[Variable]) -> list[str]:
    valid = {x.name for x in variables if isinstance(x.name, str) and _IDENTIFIER.fullmatch(x.name)}
    taken, ids = set(valid), []
    for variable in variables:
        name = str(variable.name)
        if variable.name not in valid:
            name = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
            name = name if _IDENTIFIER.fullmatch(name) else f"v{name}"
            while name in taken:
                name += f"_{variable.position}"
            taken.add(name)
        ids.append(name)
    return ids


def _domain(variable: Variable) -> str:
    domain = variable.domain
    if domain.is_integer and domain.step == 1:
        return unparse_runs(domain)
    require_at_most(domain.size, MAX_LISTED, f"values to list for {variable}")
    if not domain.is_integer and not all(
        isinstance(v, str) and _IDENTIFIER.fullmatch(v) for v in domain
    ):
        raise FormatError(f"XCSP3 values are integers or identifiers, and {variable} has others")
    return " ".join(map(_value, domain))


def _value(value: Value) -> str:
    return value if isinstance(value, str) else str(int(value))


def _constraint(condition: Condition, ids: list[str]) -> Element:
    formula = normal_form(condition)
    if not isinstance(condition, Relation) and not any(
        isinstance(leaf, Opaque) for leaf in leaves(formula)
    ):
        element = Element("intension")
        element.text = _function(formula, ids, {x.position: x.domain for x in condition.scope})
        return element
    element = Element("extension")
    SubElement(element, "list").text = " ".join(ids[x.position] for x in condition.scope)
    if isinstance(condition, Table) and len(condition.scope) == 2:
        tuples = SubElement(element, "supports" if condition.allowed else "conflicts")
        rows = [",".join(map(_value, pair)) for pair in condition.pairs()]
    else:
        tuples = SubElement(element, "supports")
        rows = [",".join(map(_value, values)) for values in allowed_tuples(condition)]
    tuples.text = (
        " ".join(rows) if len(condition.scope) == 1 else "".join(f"({row})" for row in rows)
    )
    return element


def _function(formula: Formula, ids: list[str], domains: Domains) -> str:
    match formula:
        case Inequality(terms, limit) | Stepped(terms, limit):
            return f"le({_call('add', _addends(terms.items(), ids, domains))},{limit})"
        case Within(x, runs):
            return _within(ids[x], domains[x], runs)
    assert isinstance(formula, AllOf | AnyOf)
    if not formula.parts:
        return "eq(0,0)" if isinstance(formula, AllOf) else "eq(0,1)"
    parts = [_function(part, ids, domains) for part in formula.parts]
    return _call("and" if isinstance(formula, AllOf) else "or", parts)


def _within(name: str, domain: Domain, runs: list[Run]) -> str:
    if not runs:
        return f"ne({name},{name})"
    long = [run for run in runs if domain.is_integer and run[1] - run[0] > 2]
    parts = [f"and(ge({name},{_value(domain[a])}),le({name},{_value(domain[b])}))" for a, b in long]
    if few := [domain[at] for a, b in sorted({*runs} - {*long}) for at in range(a, b + 1)]:
        parts.append(f"in({name},set({','.join(map(_value, few))}))")
    return _call("or", parts)


def _addends(terms: Terms, ids: list[str], domains: Domains) -> list[str]:
    atoms = ((_atom(atom, ids, domains), factor) for atom, factor in terms)
    return [text if factor == 1 else f"mul({factor},{text})" for text, factor in atoms]


def _atom(atom: Atom, ids: list[str], domains: Domains) -> str:
    """XCSP3's div rounds towards zero, so a numerator is first lifted until it is not negative."""
    if isinstance(atom, int):
        return ids[atom]
    ends = {x: (domain.runs[0][0], domain.runs[-1][1]) for x, domain in domains.items()}
    lift = max(0, -((extremes(atom.terms, ends)[0] + atom.constant) // atom.divisor))
    constant = atom.constant + lift * atom.divisor
    numerator = _call("add", _addends(atom.terms, ids, domains) + [str(constant)] * bool(constant))
    quotient = f"div({numerator},{atom.divisor})"
    return f"sub({quotient},{lift})" if lift else quotient


def _call(function: str, arguments: list[str]) -> str:
    return arguments[0] if len(arguments) == 1 else f"{function}({','.join(arguments)})"
