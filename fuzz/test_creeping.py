"""On small linear problems, steps follow the coefficients and strides, and never the domains.

Each answer brings its own evidence: a solution, or a proof that is checked with no solver.
"""

from hypothesis import given, settings
from hypothesis import strategies as st

import crc_fast
import crc_ref
from fuzz.specs import Rule, Spec
from tests.helpers import counting_work

# docs/limits.md quotes this.
MOST_STEPS = 10**7
FACTORS = st.sampled_from([1, 1, 2, 3, 5, 7])
SLACK = st.sampled_from([0, 0, 0, 1, -1, 2, -3, 7, -1000, 10**6])


@st.composite
def rings(draw, scale):
    """Cycles of gain 1 or near it, which hold tightly at a hidden point and may share variables."""
    count = draw(st.integers(2, 4))
    strides = [draw(st.sampled_from([1, 1, 1, 2, 3, 4, 15])) for _ in range(count)]
    origin = draw(st.sampled_from([0, 0, -scale // 2, 2**70]))
    starts = [origin + draw(st.integers(0, 3)) for _ in strides]
    domains = [range(a, a + scale, step) for a, step in zip(starts, strides, strict=True)]
    hidden = [origin + scale // draw(st.sampled_from([2, 3, 1000])) for _ in strides]
    pace = [draw(FACTORS) * draw(st.sampled_from([1, 1, -1])) for _ in strides]
    rules = []
    for _ in range(draw(st.integers(1, 3))):
        ring = draw(st.permutations(range(count)))[: draw(st.integers(2, count))]
        for x, y in zip(ring, ring[1:] + ring[:1], strict=True):
            more, less = draw(st.sampled_from([(1, 1)] * 5 + [(9, 10), (10, 9), (2, 1)]))
            a, b = more * pace[x], -less * pace[y]
            limit = a * hidden[x] + b * hidden[y] + draw(SLACK)
            rules.append(
                Rule("expression", x, y, ("<=", ("+", ("*", a, "x"), ("*", b, "y")), limit))
            )
    return Spec(tuple(domains), tuple(rules))


@settings(max_examples=2 * settings().max_examples)
@given(st.sampled_from([10**3, 10**9, 10**15]).flatmap(rings), st.data())
def test_steps_are_few_and_every_answer_is_borne_out(spec, data):
    problem = spec.problem()
    with counting_work() as work:
        solution = crc_fast.solve(problem, time_limit=60).solution
        assert work()[0] <= MOST_STEPS
    if solution:
        assert spec.solved_by(list(solution.values()))
        x = data.draw(st.sampled_from(list(problem.variables)))
        best = crc_fast.solve(problem, minimize=x, time_limit=60).solution
        assert spec.solved_by(list(best.values()))
        problem.add(x < best[x])
    with counting_work() as work:
        proof = crc_fast.explain(problem, time_limit=60)
        assert work()[0] <= 2 * MOST_STEPS
    crc_ref.check_proof(problem, proof)
