"""Why a sum has no route: for each one that was tried, what stood in its way."""

from __future__ import annotations

from collections import deque

import numpy as np

from crc_fast.engine.flow import MAX_ARCS, MAX_DEGREE, NO_LINK
from crc_fast.optimize.routes import Setting, Traits
from crc_fast.runtime import Flags, Int64s, allowance, in_units
from crc_ref.model import LimitError
from crc_ref.model.objectives import abridged

_MOST_NAMED = 5


class NoRouteError(LimitError):
    """A sum has no route. The message has only the reasons, and the caller adds which sum."""


class Refusals:
    """Words the refusal of the component that has the variable x."""

    def __init__(self, traits: Traits, setting: Setting, x: int) -> None:
        self._traits, self._setting, self._x = traits, setting, x
        self._members: Flags = traits.around(np.array([x]))
        self._is_own = traits.costs.places_on(self._members)
        self._component = traits.components.of[x]

    def of_a_large_cut(self, literals: float, cells: float, size: float) -> NoRouteError:
        """The cut would have `literals` and `cells` of tables, and take `size` bytes."""
        setting = self._setting
        if not setting.has_room_for(size):
            limit = in_units(allowance(setting.memory_limit))
            cause = f"{in_units(size)} of memory or more, and our limit is {limit}"
        elif cells > setting.most_cells:
            cause = f"{cells:.2g} cells of tables, and our limit is {setting.most_cells:,}"
        else:
            cause = f"over {MAX_ARCS:,} arcs, which is our limit"
        return NoRouteError(
            f"A flow cannot, as {self._against_a_flow()}. A minimum cut could, but it must weigh "
            f"{literals + cells:,.15g} values one by one. That needs {cause}: narrow the domains."
        )

    def of_large_buckets(self, degree: int | None, cells: float, size: float) -> NoRouteError:
        """A `degree` of None is past MAX_DEGREE, and then there is no count of `cells`."""
        setting = self._setting
        if degree is None:
            cause = f"the elimination degree is over {MAX_DEGREE}, which is our limit"
        elif cells > setting.most_cells:
            cause = (
                f"at the degree {degree} its tables would have {cells:.2g} cells, and our limit is "
                f"{setting.most_cells:,}: narrow the domains"
            )
        else:
            cause = (
                f"at the degree {degree} its tables would need {in_units(size)} of memory, and our "
                f"limit is {in_units(allowance(setting.memory_limit))}: narrow the domains"
            )
        if self._traits.is_monotone[self._x]:
            flows = f"A flow cannot, as {self._against_a_flow()}. "
            flows += f"A minimum cut cannot, as {self._against_a_cut()}."
        else:
            flows = f"A flow or a minimum cut cannot, as {self._against_monotonicity()}."
        message = f"{flows} Elimination cannot, as {cause}."
        if degree is None and self._traits.components.non_monotone[self._component] != NO_LINK:
            message += (
                " With no bound on the degree, sums on constraints that are not monotone are "
                "NP-hard: vertex cover is one of them."
            )
        return NoRouteError(message)

    def _against_a_flow(self) -> str:
        traits, costs = self._traits, self._traits.costs
        if not traits.has_only_lags[self._x]:
            link = self._cited(traits.components.non_lag[self._component])
            return f"it takes only bounds, and lags between ranges with the same step, not {link}"
        if len(places := np.flatnonzero(self._is_own & ~costs.is_convex)):
            return (
                f"it does not take the term {self._term(places[0])}: it takes the square of a line "
                "or a maximum of lines, in one variable or one lag on evenly spaced values, and "
                "only where less of that is better"
            )
        uneven = int((costs.is_uneven & self._members).argmax())
        return f"the values of {self._setting.store.variable(uneven)} are not evenly spaced"

    def _against_a_cut(self) -> str:
        traits = self._traits
        place = int((traits.is_unfit_for_a_cut & self._is_own).argmax())
        if traits.costs.arity[place] > 2:
            return f"the term {self._term(place)} is on more than two variables"
        if traits.untested_cells:
            return (
                f"terms such as {self._term(place)} must be tested at each of "
                f"{traits.untested_cells:.2g} pairs of values, which is past our limit"
            )
        return f"the term {self._term(place)} is not submodular, whichever variable is reversed"

    def _against_monotonicity(self) -> str:
        """Name a cycle of links and terms round which an upper bound forces a lower one."""
        traits, links = self._traits, self._traits.box.network.links
        active = np.flatnonzero(traits.components.is_active & self._members[links["source"] >> 1])
        ties = traits.ties[self._is_own[traits.ties[:, 0]]]
        ends = np.concatenate(
            [np.column_stack([links[end][active] for end in ("source", "target")]), ties[:, 1:]]
        )
        cycle = sorted(_odd_cycle(ends, int(traits.components.are_opposed(ends).argmax())))
        names = list(
            dict.fromkeys(
                self._cited(active[at])
                if at < len(active)
                else f"the term {self._term(ties[at - len(active), 0])}"
                for at in cycle
            )
        )
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1:,} more"]
        listed = f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else names[0]
        return f"whichever variables are reversed, {listed} can make one rise as another falls"

    def _term(self, place: int) -> str:
        return abridged(self._traits.costs.terms[int(place)][1])

    def _cited(self, link: int) -> str:
        return self._setting.cite(self._traits.box.network.links["constraint"].item(link))


def _odd_cycle(ends: Int64s, closing: int) -> list[int]:
    """Find, breadth first, a few rows of `ends` that together tie a node to its own negation.

    Each row ties two nodes, and so also their negations. The row `closing` must contradict some of
    the others. An *end* is an index into `ends` made flat.
    """
    variables = ends.reshape(-1) >> 1
    order = variables.argsort(kind="stable")
    starts = variables[order].searchsorted(np.arange(variables.max() + 2))
    start, goal = ends.item(closing, 0), ends.item(closing, 1) ^ 1
    # For each node that has been reached, the row that led to it and the node before.
    reached, queue = {start: (closing, start)}, deque([start])
    while goal not in reached:
        node = queue.popleft()
        for end in order[starts[node >> 1] : starts[(node >> 1) + 1]].tolist():
            row, column = divmod(end, 2)
            is_negated = ends.item(row, column) != node
            onward = ends.item(row, 1 - column) ^ is_negated
            if onward not in reached:
                reached[onward] = row, node
                queue.append(onward)
    rows, node = [closing], goal
    while node != start:
        row, node = reached[node]
        rows.append(row)
    return rows
