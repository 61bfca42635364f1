"""XCSP3's variables and arrays, and the compact lists that name them."""

from __future__ import annotations

import math
import re
from itertools import product
from xml.etree.ElementTree import Element

from crc_fast.formats.document import MAX_VARIABLES, excerpt, require_at_most
from crc_fast.formats.ranges import parse_integers
from crc_ref.model import Domain, FormatError, Problem, Variable
from crc_ref.model.problem import store_of

IDENTIFIER = re.compile(r"[^\W\d]\w*")
MAX_EXPANSION = 2 * 10**7
_REFERENCE = re.compile(rf"({IDENTIFIER.pattern})((?:\[[\d.]*\])+)")
_HARMLESS = {"id", "note", "class"}


def text_of(element: Element, *attributes: str) -> str:
    """The text of an element that has no children, and no attributes but these."""
    children_of(element, (), *attributes, text=True)
    return element.text or ""


def children_of(
    element: Element, tags: tuple[str, ...] | None, *attributes: str, text: bool = False
) -> list[Element]:
    """The children. Any other tag, attribute or text would change the meaning, so is refused."""
    for attribute in element.attrib:
        if attribute not in (*_HARMLESS, *attributes) and not attribute.startswith("{"):
            raise FormatError(f"the attribute {attribute} of <{element.tag}> is not supported")
    for child in element:
        if tags is not None and child.tag not in tags:
            raise FormatError(f"<{child.tag}> in <{element.tag}> is not supported")
    for stray in [] if text else [element.text, *(child.tail for child in element)]:
        if stray and stray.strip():
            raise FormatError(
                f"the text {excerpt(stray.strip())} is out of place in <{element.tag}>"
            )
    return list(element)


class Declarations:
    def __init__(self) -> None:
        self.problem = Problem()
        self._store = store_of(self.problem)
        self._shapes: dict[str, list[int]] = {}
        self._domains: dict[str, Domain] = {}
        self._symbols: set[str] = set()
        self._expanded = 0

    def spend(self, items: int) -> None:
        """Count what the compact notations stand for, before any of it is made."""
        self._expanded += items
        require_at_most(
            self._expanded, MAX_EXPANSION, "items, once lists and templates are expanded,"
        )

    def declare(self, element: Element) -> None:
        name, kind = element.get("id", ""), element.get("type", "integer")
        if not IDENTIFIER.fullmatch(name) or name in self._shapes:
            raise FormatError(f"the id {excerpt(name)} is not a new identifier")
        if kind not in ("integer", "symbolic"):
            raise FormatError(f"variables of type {excerpt(kind)} are not supported")
        size = element.get("size", "").replace(" ", "")
        if not re.fullmatch(r"(\[\d+\]){1,32}" if element.tag == "array" else "", size):
            raise FormatError(f"{excerpt(size)} is not a size for <{element.tag}>")
        shape = self._shapes[name] = list(map(int, re.findall(r"\d+", size)))
        count = math.prod(max(length, 1) for length in shape)
        require_at_most(len(self._store.names) + count, MAX_VARIABLES, "variables")
        cells = self._cells(name + "[]" * len(shape))
        if len(element) == 0:
            self._domains[name] = self._domain(element, kind, "size", "type")
            self.problem.add_variables(cells, self._domains[name])
            return
        domain_of: dict[str, Domain] = {}
        for child in children_of(element, ("domain",), "size", "type"):
            domain = self._domains[child.get("id", "")] = self._domain(child, kind, "for")
            for word in child.get("for", "").split():
                named = (
                    [c for c in cells if c not in domain_of]
                    if word == "others"
                    else self._cells(word)
                )
                self.spend(len(cells) * (word == "others"))
                if any(cell in domain_of or not cell.startswith(f"{name}[") for cell in named):
                    raise FormatError(
                        f"{excerpt(word)} is outside the array, or has a domain already"
                    )
                domain_of |= dict.fromkeys(named, domain)
        # A cell that is given no domain is not a variable.
        for cell in cells:
            if cell in domain_of:
                self.problem.add_variable(cell, domain_of[cell])

    def _domain(self, element: Element, kind: str, *attributes: str) -> Domain:
        text, alias = text_of(element, "as", *attributes), element.get("as")
        if alias is not None:
            if not alias or alias not in self._domains or text.strip():
                raise FormatError(
                    f"as={excerpt(alias)} must name an earlier domain, and stand alone"
                )
            return self._domains[alias]
        if kind == "integer":
            return parse_integers(text)
        self._symbols.update(text.split())
        return Domain(text.split())

    def _cells(self, word: str) -> list[str]:
        """The names that x[], x[2..5][0] and the like stand for."""
        reference = _REFERENCE.fullmatch(word)
        if reference is None:
            return [word]
        name, indices = reference[1], reference[2][1:-1].split("][")
        if len(indices) != len(self._shapes.get(name, [])):
            raise FormatError(f"{excerpt(word)} matches no declared array")
        spans = []
        for index, length in zip(indices, self._shapes[name], strict=True):
            first, _, last = index.partition("..")
            spans.append(range(int(first), int(last or first) + 1) if index else range(length))
            if index and not spans[-1].start < spans[-1].stop <= length:
                raise FormatError(f"{excerpt(word)} is outside its array")
        self.spend(math.prod(map(len, spans)))
        return [name + "".join(f"[{k}]" for k in cell) for cell in product(*spans)]

    def words(self, text: str) -> list[str]:
        """The list's items, with compact references spelled out."""
        words = []
        for word in re.sub(r"\s*([(,])\s*|\s+(?=\))", r"\1", " ".join(text.split())).split():
            cells = self._cells(word)
            compact = "[]" in word or ".." in word
            words += [
                cell
                for cell in cells
                if not compact or cell in self._store.positions or cell == word
            ]
        return words

    def atom(self, word: str) -> Variable | int | str:
        if word in self._store.positions:
            return self.problem.variable(word)
        if re.fullmatch(r"[-+]?\d+", word):
            return int(word)
        if word in self._symbols:
            return word
        raise FormatError(f"{excerpt(word)} is not a declared variable or a value")

    def variables(self, text: str) -> list[Variable]:
        listed = []
        for word in self.words(text):
            if word not in self._store.positions:
                raise FormatError(f"{excerpt(word)} is not a declared variable")
            listed.append(self.problem.variable(word))
        return listed
