"""Which jobs of a sweep with until_failure may run, and records for those that never need to.

A *ladder* is the jobs that differ only in `agents`, from the fewest up. It is climbed one job at a
time, and the jobs above the first failure are skipped.
"""

import contextlib
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.lab.jobs.fingerprints import Fingerprints
from hmapp.lab.jobs.inputs import load_instance
from hmapp.lab.jobs.job import blank_record
from hmapp.lab.records.documents import JOB_FILE, RESULT_FILE, JobRecord, SweepInfo
from hmapp.lab.records.ladders import ladders
from hmapp.lab.sweeps.plan import JobConfigs
from hmapp.lifelong.options import LIFELONG
from hmapp.problem.status import Status


class LadderScheduler:
    """Decides which jobs may start, and records those above a failure as skipped.

    Jobs go by their numbers in the sweep. Without until_failure, each is a ladder of its own.
    """

    def __init__(self, folder: Path, sweep: SweepInfo, configs: JobConfigs) -> None:
        self._folder = folder
        self._sweep = sweep
        self._configs = configs
        self._fingerprints = Fingerprints()
        alone = [[number] for number in range(len(sweep.jobs))]
        self._ladders = ladders(sweep.jobs) if sweep.until_failure else alone
        self._ladder_of = {number: ladder for ladder in self._ladders for number in ladder}

    def withdraw_outdated_skips(self, records: dict[int, JobRecord]) -> None:
        """Delete the record of each job that was skipped after a failure which no longer stands."""
        for ladder in self._ladders:
            has_failed = False
            for number in filter(records.__contains__, ladder):
                record = records[number]
                if record.result.skipped_after is None:
                    has_failed |= record.result.status != Status.SOLVED
                elif not has_failed:
                    (record.folder / RESULT_FILE).unlink()
                    (record.folder / JOB_FILE).unlink()
                    del records[number]

    def may_run(self, number: int, records: Mapping[int, JobRecord]) -> bool:
        """Whether all the jobs below it on its ladder are solved."""
        ladder = self._ladder_of[number]
        below = ladder[: ladder.index(number)]
        return all(n in records and records[n].result.status == Status.SOLVED for n in below)

    def skip_after(self, number: int, records: dict[int, JobRecord]) -> list[int]:
        """If that job has failed, add a record for each unfinished one above it. List those."""
        failure = records.get(number)
        if not failure or failure.result.status == Status.SOLVED or failure.info.interrupted:
            return []
        ladder = self._ladder_of[number]
        above = [each for each in ladder[ladder.index(number) + 1 :] if each not in records]
        shortage = self._shortage(self._sweep.jobs[above[-1]]) if above else None
        for each in above:
            records[each] = self._skipped_record(each, failure, shortage)
            records[each].save()
        return above

    def _shortage(self, overrides: Sequence[str]) -> TooManyAgentsError | None:
        """Return the error if that job asks for more agents than its instance has.

        An instance that does not exist must not count as one that the series has failed on.
        """
        config = self._configs.of(overrides)
        if config.problem == LIFELONG and config.speed is not None and config.scenario is None:
            return None  # the room for its robots does not follow from the number of places
        with contextlib.suppress(InputError):  # the job that failed has reported any other fault
            try:
                load_instance(config)
            except TooManyAgentsError as shortage:
                return shortage
        return None

    def _skipped_record(
        self, number: int, failure: JobRecord, shortage: TooManyAgentsError | None
    ) -> JobRecord:
        config = self._configs.of(self._sweep.jobs[number])
        folder = self._folder / self._sweep.folders[number]
        record = blank_record(config, config.hydra, self._sweep.varied, folder, self._fingerprints)
        info, result = record.info, record.result
        info.map_name = failure.info.map_name
        info.ended = time.time()
        # The instance decides some options, such as a League problem's motion.
        own = {key: info.parameters[key] for key in ("agents", "label", "until_failure")}
        info.parameters = failure.info.parameters | own
        info.unused = failure.info.unused
        result.status = Status.SKIPPED
        result.objective = failure.result.objective
        if shortage and config.agents > shortage.most:
            info.bad_input = True
            result.reason = f"the instance can have only {shortage.most} agents"
        else:
            info.bad_input = failure.info.bad_input
            result.skipped_after = failure.result.skipped_after or failure.result.agents
            result.reason = f"the series stopped at {result.skipped_after} agents"
        return record
