"""Writing our own JSON, a line to each declaration and constraint."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import groupby

from crc_fast.formats.document import Document, allowed_tuples
from crc_fast.formats.json.values import VERSION, encode
from crc_fast.formats.text import unparse_runs
from crc_ref.model import Condition, Constraint, Domain, Variable
from crc_ref.model.bulk import LinearRows, Rows
from crc_ref.model.condition import Junction, Negation, Truth
from crc_ref.model.constraint import default_name
from crc_ref.model.expression import Comparison, LabelComparison
from crc_ref.model.problem import store_of
from crc_ref.model.relations import Intervals, Matrix, Table
from crc_ref.model.store import Store
from crc_ref.model.syntax import Written, render, spell
from crc_ref.model.values import Value

# Python's parser nests a chain of & or |, so longer ones are written as arrays.
_LONGEST_CHAIN = 8
_DEEPEST_TEXT = 12


def unparse(document: Document) -> str:
    store = store_of(document.problem)
    entries = [(single.position, _single(single)) for single in store.singles]
    entries += [(block.first, _block(block)) for block in store.blocks]
    members = [
        f'"version": {VERSION}',
        f'"variables": {_lines(_declarations(store))}',
        f'"constraints": {_lines(entry for _, entry in sorted(entries, key=lambda e: e[0]))}',
    ]
    if document.goal:
        names = json.dumps([encode(variable.name) for variable in document.goal])
        members.append(f'"{"maximize" if document.maximize else "minimize"}": {names}')
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _lines(entries: Iterator[Value]) -> str:
    lines = ",".join(f"\n    {json.dumps(entry, ensure_ascii=False)}" for entry in entries)
    return f"[{lines}\n  ]"


def _declarations(store: Store) -> Iterator[Value]:
    indexed = zip(store.domain_indices().tolist(), store.names, strict=True)
    for index, group in groupby(indexed, key=lambda pair: pair[0]):
        yield {
            "names": [encode(name) for _, name in group],
            "domain": _domain(store.domains[index]),
        }


def _domain(domain: Domain) -> Value:
    return list(map(encode, domain.labels)) if domain.labels else unparse_runs(domain)


def _block(block: Rows) -> Value:
    ends = {"xs": block.xs.tolist(), "ys": block.ys.tolist()}
    if not isinstance(block, LinearRows):
        return ends | {"lo": block.lo.tolist(), "hi": block.hi.tolist()}
    columns = {"a": block.a, "b": block.b, "c": block.c}
    return ends | {key: list(map(encode, column.tolist())) for key, column in columns.items()}


def _single(constraint: Constraint) -> Value:
    body = _condition(constraint.condition)
    if constraint.name == default_name(constraint.position):
        return body
    return {"name": constraint.name} | (body if isinstance(body, dict) else {"text": body})


def _condition(condition: Condition) -> Value:
    if _fits_text(condition):
        return render(condition.written, _spelled)
    match condition:
        case Negation():
            return {"not": _condition(condition.part)}
        case Junction(written=Written("implies"), parts=[Negation(part=premise), *consequence]):
            rest = consequence[0] if len(consequence) == 1 else Junction("|", consequence)
            return {"implies": [_condition(premise), _condition(rest)]}
        case Junction():
            key = "all" if condition.operator == "&" else "any"
            return {key: list(map(_condition, condition.parts))}
        case Matrix():
            return {
                "matrix": _names(condition.x, condition.y),
                "rows": condition.booleans.astype(int).tolist(),
            }
        case Intervals():
            ends = {"lo": condition.lo.tolist(), "hi": condition.hi.tolist()}
            return {"intervals": _names(condition.x, condition.y)} | ends
        case Table():
            key = "allowed" if condition.allowed else "forbidden"
            return {
                "table": _names(condition.x, condition.y),
                key: encode(tuple(condition.pairs())),
            }
    pairs = tuple((values[0], values[-1]) for values in allowed_tuples(condition))
    return {"table": _names(condition.scope[0], condition.scope[-1]), "allowed": encode(pairs)}


def _fits_text(condition: Condition) -> bool:
    match condition:
        case Junction():
            short = len(condition.parts) <= _LONGEST_CHAIN and condition.depth <= _DEEPEST_TEXT
            return short and all(map(_fits_text, condition.parts))
        case Negation():
            return _fits_text(condition.part)
        case LabelComparison():
            return isinstance(condition.right, Variable | str | int | float | None)
    return isinstance(condition, Comparison | Truth)


def _names(x: Variable, y: Variable) -> list[Value]:
    return [encode(x.name), encode(y.name)]


def _spelled(leaf: Value) -> str:
    if isinstance(leaf, Variable):
        quotable = isinstance(leaf.name, str) and "`" not in leaf.name
        return str(leaf) if quotable else f"#{leaf.position}"
    return spell(leaf)
