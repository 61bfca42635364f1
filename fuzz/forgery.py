"""Small changes to a true proof and to its problem, and the makings of proofs that nobody found."""

import copy
import random
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from itertools import product
from unittest import mock

from hypothesis import strategies as st

from crc_ref.checkers import optima, proofs
from crc_ref.model.proof import Bound
from fuzz.specs import ARITHMETIC, Rule, Spec
from fuzz.strategies import domains
from fuzz.values import AMOUNTS, listed

# A property that tries many steps on one problem draws them more quickly from this.
RANDOM = st.integers(0, 2**32).map(random.Random)
NUMBERS = domains(labels=False) | st.builds(
    listed, st.sampled_from(AMOUNTS), st.sets(st.integers(0, 6), min_size=1, max_size=4)
)
WORDS = [">=", "<=", "derive", "clash", "cycle", "limit", "suppose", "climb", "sum", "limits"]


@contextmanager
def wording_ignored():
    """A forger would put the words right, so they must not be what catches one."""
    with (
        mock.patch.object(proofs.Checker, "is_worded_rightly", return_value=True),
        mock.patch.object(optima, "_reads_as", return_value=True),
    ):
        yield


def places(data):
    """Each entry of plain data, at any depth, as its holder and its key."""
    for key in sorted(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


@st.composite
def forged(draw, proof):
    """With up to three entries changed, dropped or doubled."""
    proof = copy.deepcopy(dict(proof))
    for _ in range(draw(st.integers(0, 3))):
        targets = [place for place in places(proof) if place[1] not in ("text", "version", "hint")]
        if not targets:
            break
        holder, key = targets[draw(st.integers(0, len(targets) - 1))]
        entry = holder[key]
        if isinstance(entry, dict | list | bool):
            if isinstance(holder, list) and draw(st.booleans()):
                holder.insert(draw(st.integers(0, len(holder))), copy.deepcopy(entry))
            else:
                del holder[key]
        elif entry in WORDS:
            holder[key] = draw(st.sampled_from(WORDS[:2] if entry in WORDS[:2] else WORDS[2:]))
        else:
            number = Fraction(entry)
            changed = draw(st.sampled_from([number + 1, number - 1, -number, 2 * number, 0]))
            holder[key] = type(entry)(changed)
    return proof


@st.composite
def loosened(draw, spec):
    """With one rule or one domain a little different, and most often wider."""
    if not spec.rules or draw(st.integers(0, 4)) == 0:
        k = draw(st.integers(0, len(spec.domains) - 1))
        if not isinstance(old := spec.domains[k], range) or "flag" in repr(spec.rules):
            return spec
        wider = range(old.start - old.step * draw(st.integers(0, 1)), old.stop + old.step, old.step)
        return Spec((*spec.domains[:k], wider, *spec.domains[k + 1 :]), spec.rules)
    at = draw(st.integers(0, len(spec.rules) - 1))
    rule = spec.rules[at]
    if rule.form == "bulk linear":
        a, b, c = rule.data
        data = draw(st.sampled_from([(a, b, c + 1), (a, b, c + 3), (-a, b, c), (a, -b, c)]))
    elif isinstance(rule.data, frozenset):
        pair = (draw(st.sampled_from(spec.domains[z])) for z in (rule.x, rule.y))
        data = rule.data | {tuple(pair)}
    else:
        data = draw(st.sampled_from([("~", rule.data), ("|", rule.data, ("==", "x", "x"))]))
    return spec.keeping([*spec.rules[:at], replace(rule, data=data), *spec.rules[at + 1 :]])


@st.composite
def loops(draw):
    """Inequalities from each variable to the next and back to the first, with any signs."""
    count = draw(st.integers(2, 3))
    small = st.integers(-3, 3)
    factor = st.sampled_from([1, -1, 1, -1, 2, -3])
    steps = [draw(st.sampled_from([1, 2, 3])) for _ in range(count)]
    grids = tuple(range(draw(small), 9, step) for step in steps)
    rows = [(draw(factor), draw(factor), draw(small)) for _ in grids]
    if draw(st.integers(0, 3)):
        # Most are made to close, and half of those to have a gain of 1 and nothing to spare.
        ways, is_level = [draw(st.sampled_from([1, -1])) for _ in rows], draw(st.booleans())
        if is_level:
            rows = [(1, 1, c) for _, _, c in [*rows[1:], (1, 1, -sum(c for *_, c in rows[1:]))]]
        rows = [(ways[x - 1] * abs(a), -ways[x] * abs(b), c) for x, (a, b, c) in enumerate(rows)]
    return Spec(
        grids, tuple(Rule("bulk linear", x, (x + 1) % count, row) for x, row in enumerate(rows))
    )


def some_span(rng, domain):
    first = rng.randrange(len(domain)) * rng.getrandbits(1)
    return range(first, rng.choice([len(domain), rng.randint(first + 1, len(domain))]))


def some_bound(rng, all_domains, among):
    x = rng.choice(among)
    return Bound(x, rng.choice([">=", "<="]), rng.randrange(len(all_domains[x])))


def meets(places, *bounds):
    return all(ARITHMETIC[side](places[x], position) for x, side, position in bounds)


def positions_allowed(spec):
    """For each rule, the positions of all the variables at which it holds."""
    points = list(product(*(range(len(domain)) for domain in spec.domains)))
    return [
        {at for at in points if r.allows(spec.domains[r.x][at[r.x]], spec.domains[r.y][at[r.y]])}
        for r in spec.rules
    ]
