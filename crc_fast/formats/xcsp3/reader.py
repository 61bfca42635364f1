"""Reading XCSP3 with unary and binary constraints. Anything else is refused by name.

PyCSP3 has a parser, but importing it reads the command line and registers an exit handler.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise, product
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from crc_fast.formats.document import Document, excerpt, located
from crc_fast.formats.ranges import parse_integers
from crc_fast.formats.xcsp3.intension import Tree, as_constraint, checked_call, parse_tree
from crc_fast.formats.xcsp3.variables import Declarations, children_of, text_of
from crc_ref.model import Condition, FormatError, Variable
from crc_ref.model.relations import Table
from crc_ref.model.scope import Scope, Unknown, deeper, joint_scope
from crc_ref.model.values import Value

# A constraint takes about as much memory as this many items of a list.
_CONSTRAINT_COST = 10
_PARAMETER = re.compile(r"%(\d+|\.\.\.)")


def parse(text: str) -> Document:
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(text.lstrip()))
        raise FormatError(f"line {line}: not valid XML: {str(error).partition(':')[0]}") from None
    except DefusedXmlException:
        raise FormatError("XML entities are not allowed") from None
    if root.tag != "instance" or root.get("format", "XCSP3").upper() != "XCSP3":
        raise FormatError(f'expected <instance format="XCSP3">, in that case, not <{root.tag}>')
    if root.get("type", "CSP").upper() not in ("CSP", "COP"):
        raise FormatError(f"instances of type {excerpt(root.get('type'))} are not supported")
    reader = _Reader()
    document = Document(reader.problem)
    sections = ("variables", "constraints", "objectives", "annotations")
    for section in children_of(root, sections, "format", "type"):
        if section.tag == "variables":
            for element in children_of(section, ("var", "array")):
                with located(f'<{element.tag} id="{element.get("id", "")}">'):
                    reader.declare(element)
        elif section.tag == "constraints":
            reader.add_all(section, 0)
        elif section.tag == "objectives":
            with located("<objectives>"):
                reader.set_goal(section, document)
        else:
            document.notes.append("<annotations> guide a search, and there is none to guide")
    return document


class _Reader(Declarations):
    def add_all(self, parent: Element, depth: int) -> None:
        for number, element in enumerate(children_of(parent, None), start=1):
            with located(f"<{element.tag}> (number {number} in <{parent.tag}>)"):
                if element.tag == "block":
                    self.add_all(element, deeper(depth))
                    continue
                name = element.get("id") or element.get("note")
                for instance in self.instances(element):
                    for condition in self.conditions(instance):
                        self.problem.add(condition, name)

    def instances(self, element: Element) -> Iterable[Element]:
        """The element itself, or the constraints that a group or a slide stands for."""
        if element.tag == "group":
            match children_of(element, None):
                case [template, *rows] if all(row.tag == "args" for row in rows):
                    return self.filled(template, [self.words(text_of(row)) for row in rows])
            raise FormatError("expected one constraint and then <args>")
        if element.tag == "slide":
            match children_of(element, None, "circular"):
                case [*lists, template] if lists and all(each.tag == "list" for each in lists):
                    circular = element.get("circular", "false")
                    if circular not in ("true", "false"):
                        raise FormatError(f"circular is true or false, not {excerpt(circular)}")
                    return self.filled(template, self.windows(lists, template, circular == "true"))
            raise FormatError("expected <list> and then one constraint")
        return [element]

    def windows(self, lists: list[Element], template: Element, circular: bool) -> list[list[str]]:
        usual = max(_arity(template), 1) if len(lists) == 1 else 1
        tracks = [
            (
                self.words(text_of(each, "offset", "collect")),
                int(each.get("offset", 1)),
                int(each.get("collect", usual)),
            )
            for each in lists
        ]
        if not all(words and offset > 0 and collect > 0 for words, offset, collect in tracks):
            raise FormatError("a list cannot be empty, and offset and collect must be positive")
        words, offset, collect = tracks[0]
        shifts = len(range(0, len(words) if circular else len(words) - collect + 1, offset))
        self.spend(shifts * sum(collect for _, _, collect in tracks))
        return [
            [
                words[(shift * offset + k) % len(words)]
                for words, offset, collect in tracks
                for k in range(collect)
            ]
            for shift in range(shifts)
        ]

    def filled(self, template: Element, rows: list[list[str]]) -> Iterator[Element]:
        arity, text = _arity(template), "".join(template.itertext())
        uses, variadic = text.count("%"), "%..." in text
        self.spend(
            sum((len(text) + uses * sum(map(len, row))) // 8 + _CONSTRAINT_COST for row in rows)
        )
        for row in rows:
            if len(row) < arity or (len(row) > arity and not variadic):
                raise FormatError(
                    f"the template takes {arity} arguments, not {excerpt(' '.join(row))}"
                )
            rest = ("," if template.tag == "intension" else " ").join(row[arity:])
            instance = copy.deepcopy(template) if len(template) else copy.copy(template)
            for part in instance.iter():
                pieces = _PARAMETER.split(part.text or "")
                pieces[1::2] = [rest if key == "..." else row[int(key)] for key in pieces[1::2]]
                part.text = "".join(pieces)
            yield instance

    def conditions(self, element: Element) -> list[Condition]:
        match element.tag:
            case "intension":
                return [as_constraint(parse_tree(_parts(element, "function")[0], self.atom))]
            case "extension":
                allowed = element.find("conflicts") is None
                scope, tuples = _parts(element, "list", "supports" if allowed else "conflicts")
                return [self.extension(self.variables(scope), tuples, allowed)]
            case "instantiation":
                scope, values = _parts(element, "list", "values")
                return self.pairs(
                    "eq", zip(*self.matched(self.variables(scope), values, 0), strict=True)
                )
            case "allEqual":
                return self.pairs("eq", pairwise(self.trees(_parts(element, "list")[0])))
            case "allDifferent":
                items = self.trees(_parts(element, "list")[0])
                self.spend(_CONSTRAINT_COST * len(items) * (len(items) - 1) // 2)
                return self.pairs("ne", combinations(items, 2))
            case "ordered":
                return self.ordered(element)
        raise FormatError(f"the constraint <{element.tag}> is not supported")

    def trees(self, text: str) -> list[Tree]:
        return [parse_tree(word, self.atom) for word in self.words(text)]

    def pairs(self, function: str, pairs: Iterable[tuple[Tree, Tree]]) -> list[Condition]:
        listed = list(pairs)
        self.spend(_CONSTRAINT_COST * len(listed) * (function != "ne"))
        return [as_constraint(checked_call(function, list(pair))) for pair in listed]

    def matched(
        self, scope: list[Variable], text: str, fewer: int
    ) -> tuple[list[Tree], list[Tree]]:
        """The variables and their values, where 7x3 is three sevens."""
        values: list[Tree] = []
        for word in self.words(text):
            repeated = re.fullmatch(r"([-+]?\d+)x(\d+)", word)
            self.spend(times := int(repeated[2]) if repeated else 1)
            values += [self.atom(repeated[1] if repeated else word)] * times
        if len(values) != len(scope) - fewer:
            raise FormatError(f"there are {len(values)} values for {len(scope)} variables")
        return list(scope), values

    def ordered(self, element: Element) -> list[Condition]:
        spaced = element.find("lengths") is not None
        scope, function, *lengths = _parts(element, "list", "operator", *["lengths"] * spaced)
        if function.strip() not in ("lt", "le", "ge", "gt"):
            raise FormatError(f"the operator must be lt, le, ge or gt, not {excerpt(function)}")
        variables = self.variables(scope)
        ends: list[Tree] = list(variables)
        if spaced:
            _, gaps = self.matched(variables, lengths[0], 1)
            ends = [checked_call("add", [x, gap]) for x, gap in zip(variables, gaps, strict=False)]
        return self.pairs(function.strip(), zip(ends, variables[1:], strict=False))

    def extension(self, scope: list[Variable], text: str, allowed: bool) -> Condition:
        distinct: Scope = ()
        for variable in scope:
            distinct = joint_scope(distinct, (variable,))
        if not scope:
            raise FormatError("the list names no variable")
        x, y = distinct[0], distinct[-1]
        fixed = [z for z in scope if z is not x and z is not y]
        if len(scope) == 1 and "(" not in text:
            if x.domain.is_integer and ".." in text:
                inside = scope[0].isin(parse_integers(text))
                return inside if allowed else ~inside
            text = "".join(f"({word})" for word in text.split())
        compact = "".join(text.split())
        if compact and not (compact[0] == "(" and compact[-1] == ")"):
            raise FormatError(f"expected tuples such as (0,1)(1,2), not {excerpt(text.strip())}")
        pairs: list[tuple[Value, ...]] = []
        for row in compact[1:-1].split(")(") if compact else []:
            words = row.split(",")
            if len(words) != len(scope):
                raise FormatError(f"the tuple {excerpt(row)} should have {len(scope)} values")
            if any(z.domain[0] not in self.options(z, scope, words) for z in fixed):
                continue
            options = [self.options(variable, scope, words) for variable in distinct]
            pairs += [(values[0], values[-1]) for values in self.combined(options)]
        return Table(x, y, [a for a, _ in pairs], [b for _, b in pairs], allowed)

    def options(self, variable: Unknown, scope: list[Variable], words: list[str]) -> Value:
        """The values that one tuple gives a variable, which may be listed twice or starred."""
        given = {word for other, word in zip(scope, words, strict=True) if other is variable} - {
            "*"
        }
        values = {int(word) if variable.domain.is_integer else word for word in given}
        return variable.domain if not values else list(values) if len(values) == 1 else []

    def combined(self, options: list[Value]) -> Iterable[tuple[Value, ...]]:
        count = 1
        for option in options:
            count *= getattr(option, "size", None) or len(option)
        self.spend(count - 1 if count else 0)
        return product(*options) if count else []

    def set_goal(self, section: Element, document: Document) -> None:
        goals = children_of(section, ("minimize", "maximize"), "combination")
        in_order = len(goals) == 1 or section.get("combination") == "lexico"
        if document.goal or not in_order or len({goal.tag for goal in goals}) != 1:
            raise FormatError('several objectives need combination="lexico" and one direction')
        for goal in goals:
            kind, text = goal.get("type", "expression"), "".join(goal.itertext()).strip()
            if kind == "lex":
                document.goal += self.variables(_parts(goal, "list", attributes=("type",))[0])
            elif kind == "expression" and isinstance(
                tree := parse_tree(text_of(goal, "type"), self.atom), Variable
            ):
                document.goal.append(tree)
            else:
                raise FormatError(
                    f"the objective <{goal.tag}> of {kind} {excerpt(text)} is not supported: "
                    "only variables can be optimised, in order of priority"
                )
        document.maximize = goals[0].tag == "maximize"


def _arity(template: Element) -> int:
    indices = _PARAMETER.findall(" ".join(template.itertext()))
    return 1 + max((int(index) for index in indices if index != "..."), default=-1)


def _parts(element: Element, *tags: str, attributes: tuple[str, ...] = ()) -> list[str]:
    """The text of each of these children. The tags of an only child may be left out."""
    if len(tags) == 1 and len(element) == 0:
        return [text_of(element, *attributes)]
    children = children_of(element, tags, *attributes)
    if sorted(child.tag for child in children) != sorted(tags):
        raise FormatError(f"expected exactly one each of {', '.join(f'<{tag}>' for tag in tags)}")
    texts = {child.tag: text_of(child) for child in children}
    return [texts[tag] for tag in tags]
