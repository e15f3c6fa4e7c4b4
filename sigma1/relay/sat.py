"""Solving a channel problem with CaDiCaL, through python-sat.

CaDiCaL is deterministic, but python-sat cannot interrupt it. So it runs for a few conflicts at a
time, and between those runs we count its propagations against an allowance. The same problem then
gets the same answer on any computer, unless the caller sets a deadline by the clock as well.

python-sat's manual says that CaDiCaL has no limited solving, but its budget of conflicts does work.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pysat.card import ITotalizer
from pysat.solvers import Cadical195

from emulator.host.progress import Progress, no_progress
from sigma1.relay.channel_problem import NO_OPTION, ChannelProblem, Objection

_CONFLICTS_AT_ONCE = 3000
_PROPAGATIONS_A_CHECK = 100  # charged to the allowance, per variable, for each look for objections
_PROPAGATIONS_A_SECOND = 550_000


class ChannelChoice(NamedTuple):
    """Each variable's option; or None, and then `conflict` has variables that cannot all be served.

    `proved` says that no choice is better, or that there is none. `timed_out` says that the clock
    ended the search before its allowance did, so that another run may differ.
    """

    chosen: list[int] | None
    conflict: list[int]
    proved: bool
    timed_out: bool
    least: int = 0
    """It is proved that no choice uses fewer frequencies."""


def solve(
    problem: ChannelProblem,
    minimise: str,
    seconds: float,
    progress: Progress = no_progress,
    deadline: float = math.inf,
) -> ChannelChoice:
    """Use as few frequencies as possible, or with `minimise="highest"` the lowest ones.

    `seconds` sets the allowance of work. `deadline` is a time of `time.monotonic`.
    """
    if empty := [v for v, options in enumerate(problem.options) if not options]:
        return ChannelChoice(None, empty[:1], True, False)
    clique = problem.clique()
    room = len(problem.frequencies(clique))
    if problem.least_for(clique) > room:
        while problem.least_for(clique[:-1]) > room:
            clique.pop()
        return ChannelChoice(None, clique, True, False)
    with Cadical195() as solver, ThreadPoolExecutor(1) as thread:
        search = _Search(problem, solver, thread, seconds, deadline, progress)
        found = search.run(search.present)
        if not found:
            conflict = [] if found is None else search.conflict()
            return ChannelChoice(None, conflict, found is not None, search.timed_out)
        for literal in search.present:
            solver.add_clause([literal])
        if minimise == "highest":
            proved = search.lower_the_highest()
            return ChannelChoice(search.chosen, [], proved, search.timed_out)
        least = problem.least_for(clique)
        fewer_ruled_out = search.use_fewer(least)
        count = len(problem.used(search.chosen))
        if fewer_ruled_out:
            least = count
        return ChannelChoice(search.chosen, [], count == least, search.timed_out, least)


class _Search:
    """A problem as clauses, and the best choice so far."""

    def __init__(
        self,
        problem: ChannelProblem,
        solver: Cadical195,
        thread: ThreadPoolExecutor,
        seconds: float,
        deadline: float,
        progress: Progress,
    ) -> None:
        self._problem, self._solver, self._thread = problem, solver, thread
        self._allowance, self._deadline = seconds * _PROPAGATIONS_A_SECOND, deadline
        self._progress, self._top = progress, 0
        self.chosen: list[int] = []
        self.timed_out, self._longest_run = False, 0.0
        self._takes_one_of: dict[tuple[int, tuple[int, ...]], int] = {}
        self.present = self._literals(len(problem.options))
        """A variable need take an option only if its literal here is true."""
        self._takes = [self._literals(len(options)) for options in problem.options]
        # The order encoding: literal i of a variable says that its option is number i or later.
        self._from = [self._literals(len(options) + 1) for options in problem.options]
        self._used = self._frequency_literals()
        self._add_variables()
        self._add_clashes()

    def _literals(self, count: int) -> list[int]:
        self._top += count
        return list(range(self._top - count + 1, self._top + 1))

    def _frequency_literals(self) -> dict[float, int]:
        """Frequencies that are only ever used together, such as a duplex pair, share a literal."""
        users: dict[float, list[int]] = {f: [] for f in self._problem.frequencies()}
        for options, takes in zip(self._problem.options, self._takes, strict=True):
            for option, taken in zip(options, takes, strict=True):
                for frequency in option:
                    users[frequency].append(taken)
        distinct = dict.fromkeys(map(tuple, users.values()))
        literals = dict(zip(distinct, self._literals(len(distinct)), strict=True))
        return {frequency: literals[tuple(takers)] for frequency, takers in users.items()}

    def _add_variables(self) -> None:
        add = self._solver.add_clause
        for variable, options in enumerate(self._problem.options):
            order, takes = self._from[variable], self._takes[variable]
            add([-self.present[variable], order[0]])
            add([-self.present[variable], *takes])
            add([-order[-1]])
            for option, taken, (here, later) in zip(options, takes, pairwise(order), strict=True):
                add([-later, here])
                # The option is taken exactly when it is this one or later, but not a later one.
                add([-taken, here])
                add([-taken, -later])
                add([taken, -here, later])
                for used in sorted({self._used[frequency] for frequency in option}):
                    add([-taken, used])

    def _add_clashes(self) -> None:
        """One clause for each run of neighbouring options that an option of another rules out."""
        for (first, second), clash in self._problem.clashes.items():
            for one, other, table in (first, second, clash), (second, first, clash.T):
                takes, order = self._takes[one], self._from[other]
                rows, edges = np.nonzero(np.diff(table, axis=1, prepend=False, append=False))
                runs = np.column_stack([rows[::2], edges[::2], edges[1::2]]).tolist()
                for option, start, stop in runs:
                    self._solver.add_clause((-takes[option], -order[start], order[stop]))

    def run(self, assumptions: list[int], most_runs: float = math.inf) -> bool | None:
        """Whether there is a choice with these assumptions; None if the search gave up.

        They must be a list, since python-sat's `get_core` reads them as one without checking.
        """
        solver, runs = self._solver, 0
        while runs < most_runs and solver.accum_stats()["propagations"] <= self._allowance:
            self._progress(0, 0)
            started = time.monotonic()
            if self._longest_run and started + 1.5 * self._longest_run > self._deadline:
                self.timed_out = True
                break
            solver.conf_budget(_CONFLICTS_AT_ONCE)  # it holds for one run only
            # In the main thread python-sat would catch Ctrl-C, and jump out of the solver.
            found: bool | None = self._thread.submit(solver.solve_limited, assumptions).result()
            self._longest_run = max(self._longest_run, time.monotonic() - started)
            if found is None:
                runs += 1
            elif not found:
                return False
            elif self._accept():
                return True
        return None

    def _accept(self) -> bool:
        """Keep the solver's choice; or else, add the objections to it as clauses."""
        true = set(self._solver.get_model())
        chosen = [
            next((at for at, literal in enumerate(takes) if literal in true), NO_OPTION)
            for takes in self._takes
        ]
        objections: list[Objection] = []
        if self._problem.objections:
            self._allowance -= _PROPAGATIONS_A_CHECK * len(chosen)
            objections += self._problem.objections(chosen)
        for objection in objections:
            self._solver.add_clause([-self._one_of(*part) for part in objection])
        if not objections:
            self.chosen = chosen
        return not objections

    def _one_of(self, variable: int, options: tuple[int, ...]) -> int:
        """A literal that is true if the variable takes any of these options."""
        if len(options) == 1:
            return self._takes[variable][options[0]]
        if (variable, options) not in self._takes_one_of:
            (literal,) = self._literals(1)
            self._takes_one_of[variable, options] = literal
            for option in options:
                self._solver.add_clause([-self._takes[variable][option], literal])
        return self._takes_one_of[variable, options]

    def conflict(self) -> list[int]:
        """After a failure: variables that cannot all be served together.

        Each is left out in turn, and stays out if one short run shows that the rest still fail.
        `get_core` gives None for an empty core, which cannot arise: with no variable present, the
        clauses are always satisfiable.
        """
        core = sorted(self._solver.get_core())
        for literal in core[:]:
            rest = [other for other in core if other != literal]
            if literal in core and self.run(rest, most_runs=1) is False:
                core = sorted(self._solver.get_core())
        return [self.present.index(literal) for literal in core]

    def lower_the_highest(self) -> bool:
        """Keep forbidding the highest frequency. Returns whether the result is proved the best."""
        while used := self._problem.used(self.chosen):
            for frequency, literal in self._used.items():
                if frequency >= max(used):
                    self._solver.add_clause([-literal])
            if not (found := self.run([])):
                return found is False
        return True

    def use_fewer(self, enough: int) -> bool:
        """Use ever fewer frequencies, down to `enough`. Returns whether fewer were ruled out."""
        count = len(self._problem.used(self.chosen))
        if count <= enough:
            return False
        # The totalizer's literal `rhs[n]` is true if more than n frequencies are used.
        with ITotalizer(list(self._used.values()), ubound=count, top_id=self._top) as total:
            self._solver.append_formula(total.cnf.clauses)
            self._top = max(self._top, total.top_id)
            while (count := len(self._problem.used(self.chosen))) > enough:
                self._solver.add_clause([-total.rhs[count - 1]])
                if not (found := self.run([])):
                    return found is False
        return False
