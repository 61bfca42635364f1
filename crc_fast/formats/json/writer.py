"""Writes the project's own JSON format, with a line for each declaration and constraint."""

from __future__ import annotations

import json
from collections.abc import Iterator
from decimal import Decimal
from itertools import count, groupby
from operator import itemgetter

from crc_fast.formats.document import Document, allowed_tuples
from crc_fast.formats.domain_text import unparse_domain
from crc_fast.formats.json.values import VERSION, Json, encode
from crc_ref.model import Condition, Domain, Expression, FormatError, Variable
from crc_ref.model.language import (
    Comparison,
    Equivalence,
    Flag,
    Implication,
    Indicator,
    Intervals,
    Junction,
    LabelComparison,
    Matrix,
    Membership,
    Negation,
    Speller,
    Table,
    Truth,
    leaves_of,
    render,
    spell_leaf,
)
from crc_ref.model.objectives import abridged
from crc_ref.model.storage import Block, LinearBlock, Store, default_name, store_of
from crc_ref.model.values import dimension_of, escaped

# Python's parser nests a chain of & or |, so longer ones are written as arrays.
_LONGEST_CHAIN = 8
_DEEPEST_TEXT = 24
_CONNECTIVES = {"&": "all", "|": "any", "implies": "implies", "==": "iff", "!=": "xor", "^": "xor"}
_Literal = str | int | float | None


def unparse(document: Document) -> str:
    store = store_of(document.problem)
    speller = _Speller(store)
    entries = [(at, _single(store, at, speller)) for at in store.written.outside_blocks()]
    for block in store.written.blocks:
        rows = range(block.first, block.first + len(block.xs))
        if all(store.constraint_name(at) == default_name(at) for at in rows):
            entries.append((block.first, _block(block)))
        else:
            # The bulk form has no names, and rows keep theirs when a Solver drops earlier ones.
            entries += [(at, _single(store, at, speller)) for at in rows]
    goals = [_goal(goal, store, speller) for goal in document.goal]
    calendars = {name: _domain(domain) for domain, name in speller.calendars.items()}
    entries.sort(key=itemgetter(0))
    members = [f'"version": {VERSION}']
    if calendars:
        members.append(f'"calendars": {json.dumps(calendars)}')
    members.append(f'"variables": {_lines(_declarations(store, speller.calendars))}')
    members.append(f'"constraints": {_lines(entry for _, entry in entries)}')
    if goals:
        members.append(f'"{document.sense}": {json.dumps(goals)}')
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _goal(goal: Expression, store: Store, speller: Speller) -> Json:
    if isinstance(goal, Variable):
        return encode(goal.name)
    if not _counts_only_text(goal):
        raise FormatError(
            f"{abridged(goal)} counts a condition that has no text, such as a table, so it cannot "
            "be saved: write it with comparisons, or with cost()"
        )
    text = render(goal, speller)
    # Text that is also a variable's name would be read back as that variable.
    while text in store.names:
        text = f"({text})"
    return text


def _lines(entries: Iterator[Json]) -> str:
    lines = ",".join(f"\n    {json.dumps(entry, ensure_ascii=False)}" for entry in entries)
    return f"[{lines}\n  ]"


def _declarations(store: Store, calendars: dict[Domain, str]) -> Iterator[Json]:
    for domain, group in groupby(range(len(store.names)), key=store.domain):
        names = [encode(store.names[x]) for x in group]
        yield {"names": names, "domain": calendars.get(domain) or _domain(domain)}


def _domain(domain: Domain) -> Json:
    if domain.is_categorical:
        declared = {"declared": encode(domain.declared)} if domain.declared else {}
        return {"categories": encode(domain.labels), **declared}
    return list(map(encode, domain.labels)) if domain.labels else unparse_domain(domain)


def _block(block: Block) -> Json:
    ends: dict[str, Json] = {"xs": block.xs.tolist(), "ys": block.ys.tolist()}
    if not isinstance(block, LinearBlock):
        return ends | {"lo": block.lo.tolist(), "hi": block.hi.tolist()}
    columns = {"a": block.a, "b": block.b, "c": block.c}
    return ends | {key: list(map(encode, column.tolist())) for key, column in columns.items()}


def _single(store: Store, position: int, speller: Speller) -> Json:
    body = _condition(store.condition(position), speller)
    name = store.constraint_name(position)
    if name == default_name(position):
        return body
    return {"name": name, **body} if isinstance(body, dict) else {"name": name, "text": body}


def _condition(condition: Condition, speller: Speller) -> Json:
    if _fits_text(condition):
        return render(condition, speller)
    match condition:
        case Negation():
            return {"not": _condition(condition.part, speller)}
        case Junction() | Implication() | Equivalence():
            parts = [_condition(part, speller) for part in condition.operands]
            return {_CONNECTIVES[condition.operator]: parts}
        case Membership(subject=Variable() as x, listed=listed):
            return {"isin": encode(x.name), "values": encode(tuple(listed))}
        case Matrix():
            return {
                "matrix": _names(condition.x, condition.y),
                "rows": condition.booleans.astype(int).tolist(),
            }
        case Intervals():
            lo, hi = condition.lo.tolist(), condition.hi.tolist()
            return {"intervals": _names(condition.x, condition.y), "lo": lo, "hi": hi}
        case Table():
            key = "allowed" if condition.allowed else "forbidden"
            return {
                "table": _names(condition.x, condition.y),
                key: encode(tuple(condition.pairs())),
            }
    pairs = tuple((values[0], values[-1]) for values in allowed_tuples(condition))
    return {"table": _names(condition.scope[0], condition.scope[-1]), "allowed": encode(pairs)}


def _fits_text(condition: Condition) -> bool:
    """Say whether a condition can be written as text that reads back the same."""
    match condition:
        case Junction() | Implication() | Equivalence():
            short = len(condition.operands) <= _LONGEST_CHAIN and condition.depth <= _DEEPEST_TEXT
            return short and all(map(_fits_text, condition.operands))
        case Negation():
            return _fits_text(condition.part)
        case LabelComparison():
            return condition.by_size or isinstance(condition.operands[1], Variable | _Literal)
        case Membership(operands=(_, list(listed)), by_size=False):
            return all(isinstance(value, _Literal) for value in listed)
        case Comparison() | Membership():
            return all(map(_counts_only_text, condition.operands))
    return isinstance(condition, Flag | Truth)


def _counts_only_text(operand: object) -> bool:
    """Say whether each condition that is counted in an expression can be written as text."""
    counted = (leaf for leaf in leaves_of(operand) if isinstance(leaf, Indicator))
    return all(_fits_text(each.condition) for each in counted)


def _names(x: Variable, y: Variable) -> list[Json]:
    return [encode(x.name), encode(y.name)]


class _Speller:
    """Spells the variables and constants in a constraint's text, and names its calendars."""

    def __init__(self, store: Store) -> None:
        self.calendars: dict[Domain, str] = {}
        self._free = (name for k in count(1) if (name := f"calendar{k}") not in store.names)

    def __call__(self, leaf: object) -> str:
        if isinstance(leaf, Variable):
            name = leaf.name
            quotable = isinstance(name, str) and "`" not in name and escaped(name) == name
            return str(leaf) if quotable else f"#{leaf.position}"
        if isinstance(leaf, Domain) and (leaf.scale or leaf.labels):
            return self.calendars.get(leaf) or self.calendars.setdefault(leaf, next(self._free))
        if isinstance(leaf, list):
            return f"[{', '.join(map(self, leaf))}]"
        if isinstance(leaf, dict):
            pairs = (f"{self(key)}: {self(entry)}" for key, entry in leaf.items())
            is_plain = all(type(key) in (int, str) for key in leaf)
            return f"{{{', '.join(pairs)}}}" if is_plain else self(list(leaf.values()))
        if dimension_of(leaf):
            encode(leaf)  # raises for a time that is finer than microseconds
        return repr(leaf) if isinstance(leaf, Decimal) and leaf.is_finite() else spell_leaf(leaf)
