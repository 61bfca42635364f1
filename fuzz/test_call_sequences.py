"""Sequences of calls: adding, solving, assuming and projecting, against brute force."""

import pickle

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import crc_fast
from fuzz.oracles import agreed_answer
from fuzz.specs import Rule, Spec, declare
from fuzz.strategies import ORDERS, bounds, domains, rules
from fuzz.test_questions import as_tuples, feasible_by_brute_force


class Calls(RuleBasedStateMachine):
    @initialize(first=domains(least=2), second=domains(least=2))
    def start(self, first, second):
        self.spec = Spec((first, second), ())
        self.problem = self.spec.problem()
        self.prepare()

    @precondition(lambda self: len(self.spec.domains) < 4)
    @rule(domain=domains())
    def add_variable(self, domain):
        declare(self.problem, f"v{len(self.spec.domains)}", domain)
        self.spec = Spec((*self.spec.domains, domain), self.spec.rules)

    @rule(data=st.data())
    def add_constraint(self, data):
        added, variables = data.draw(rules(self.spec.domains)), self.problem.variables
        added.add_to(self.problem, variables[added.x], variables[added.y])
        self.spec = self.spec.keeping([*self.spec.rules, added])

    @rule()
    def prepare(self):
        self.solver, self.prepared = crc_fast.Solver(self.problem), self.spec

    @rule()
    def pickle_and_go_on(self):
        self.problem, self.solver = pickle.loads(pickle.dumps((self.problem, self.solver)))

    @rule(data=st.data())
    def assume(self, data):
        known, variables = self.prepared.domains, self.problem.variables
        simple = st.integers(0, len(known) - 1).flatmap(
            lambda x: bounds("x", known[x], [*ORDERS, "==", "!="]).map(
                lambda tree: Rule("expression", x, x, tree)
            )
        )
        assumed = data.draw(st.lists(simple | rules(known), max_size=3))
        conditions = [each.condition(variables[each.x], variables[each.y]) for each in assumed]
        narrowed = self.prepared.keeping([*self.prepared.rules, *assumed])
        feasible = feasible_by_brute_force(narrowed)
        solution = self.solver.solve(assume=conditions, maximize=variables[0]).solution
        assert self.solver.feasible_values(assume=conditions) == feasible
        ends = feasible and {name: (values[0], values[-1]) for name, values in feasible.items()}
        assert self.solver.bounds(assume=conditions) == ends
        assert (solution and solution["v0"]) == (feasible and feasible["v0"][-1])
        assert solution is None or narrowed.solved_by(list(solution.values()))

    @rule()
    def project_and_go_on(self):
        solutions = {values[:2] for values in self.spec.brute_force()}
        self.problem = crc_fast.project(self.problem, self.problem.variables[:2])
        self.spec = Spec(self.spec.domains[:2], (Rule("table", 0, 1, frozenset(solutions)),))
        assert as_tuples(crc_fast.solutions(self.problem)) == sorted(solutions, key=repr)
        self.prepare()

    @invariant()
    def everyone_agrees(self):
        assert agreed_answer(self.problem) == self.spec.satisfiable()


TestCalls = Calls.TestCase
TestCalls.settings = settings(max_examples=settings().max_examples // 4, stateful_step_count=12)
