"""The threads that plan a wave. They give each region a short try, and hand back the hard ones."""

import itertools
from collections import deque
from collections.abc import Callable

import numpy as np

from hmapp.hierarchy.regions.handover import Handover, admit_entrants, fix_crossings
from hmapp.hierarchy.regions.path_log import Log, empty_log, log_the_rest, make_room, settle_region
from hmapp.jit.arrays import FAR, Flags, Ints
from hmapp.jit.hooks import NO_HOOK, Hook, call_hook, hook_for
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.runtime.threads import Team
from hmapp.search.cbs.ecbs import SOLVED
from hmapp.search.paths.schedule import Schedule, compact_paths

_SKIPPED, _PLANNED, _HARD = range(3)
_LEAST_SHARE = 4  # regions for which it pays to wake a thread
_SPARE_PATHS = 4096  # replaced ones that are not worth tidying up


class _Worker(Struct):
    handover: Handover
    log: Log
    short_try: Hook  # if not set, every region is hard
    settle: Hook


class Workers:
    """A worker for each view of the schedule, for one attempt at the instance."""

    def __init__(
        self, handover: Handover, views: list[Schedule], short_tries: list[Hook], team: Team
    ) -> None:
        self._logs: list[Ints] = []
        self._views, self._team, self._workers = views, team, []
        self._tidy_at = [_next_tidy(view) for view in views]
        for view, short_try in zip(views, short_tries, strict=True):
            log = Log(handover=handover, schedule=view)
            settle = hook_for(settle_region, log) if handover.rewrite_depth != FAR else NO_HOOK
            self._workers.append(
                _Worker(handover=handover, log=log, short_try=short_try, settle=settle)
            )

    def plan(self, wave: Ints, admit: bool) -> tuple[int, list[int]]:
        """How many of the regions had anything to plan, and the hard ones among them."""
        outcomes = np.zeros(len(wave), np.uint8)
        workers = self._workers[: max(len(wave) // _LEAST_SHARE, 1)]
        for worker in workers:
            if worker.settle.function:
                make_room(worker.log, self._views)
        if len(workers) > 1:
            self._share_out(workers, wave, admit, outcomes)
        else:
            _plan_regions(workers[0], wave, admit, outcomes)
        self._tidy()
        found = outcomes.tobytes()
        hard = wave[outcomes == _HARD].tolist() if _HARD in found else []
        return len(wave) - found.count(_SKIPPED), hard

    def finish(self) -> tuple[list[Ints], int]:
        """All the logs, and the timesteps for which they hold."""
        log = self._workers[0].log
        make_room(log, self._views)
        known = log_the_rest(log)
        return [*self._logs, empty_log(log)], known

    def _share_out(self, workers: list[_Worker], wave: Ints, admit: bool, outcomes: Flags) -> None:
        """Each has a part of the map, which then stays in its cache, and helps out when done."""
        order, ends = wave.argsort(), np.linspace(0, len(wave), len(workers) + 1, dtype=int)
        regions, found = wave[order], np.zeros_like(outcomes)
        parts = [_chunks(first, end) for first, end in itertools.pairwise(ends.tolist())]

        def work(number: int) -> None:
            for part in parts[number:] + parts[:number]:
                take = part.popleft if part is parts[number] else part.pop
                while chunk := _next(take):
                    _plan_regions(workers[number], regions[chunk], admit, found[chunk])

        self._team.run(work, len(workers))
        outcomes[order] = found

    def _tidy(self) -> None:
        self._logs += [empty_log(worker.log) for worker in self._workers if worker.log.size]
        if any(view.path_count > at for view, at in zip(self._views, self._tidy_at, strict=True)):
            self._team.map(lambda v: compact_paths(v, v.first_path, v.first_vertex), self._views)
            self._tidy_at = [_next_tidy(view) for view in self._views]


def _chunks(first: int, end: int) -> deque[slice]:
    """Ever smaller, so that there are few and yet the threads end together."""
    chunks = deque[slice]()
    while first < end:
        chunks.append(slice(first, first + (end - first) // 4 + 1))
        first = chunks[-1].stop
    return chunks


def _next(take: Callable[[], slice]) -> slice | None:
    try:
        return take()
    except IndexError:
        return None


def _next_tidy(view: Schedule) -> int:
    """When replaced paths outnumber the current ones, or sooner if room is short."""
    current, room = view.path_count - view.first_path, view.path_end - view.path_count
    return view.path_count + min(current + _SPARE_PATHS, room // 4)


@kernel
def _plan_regions(worker: _Worker, regions: Ints, admit: bool, outcomes: Flags) -> None:
    """Algorithm 2 for each."""
    for index in range(len(regions)):
        region = regions[index]
        if admit and not admit_entrants(worker.handover, region):
            continue
        if worker.settle.function:
            call_hook(worker.settle, region)
        outcomes[index] = _HARD
        if worker.short_try.function and call_hook(worker.short_try, region) == SOLVED:
            outcomes[index] = _PLANNED
            fix_crossings(worker.handover, region)
