"""How many robots and chargers a sweep says are needed, on stored jobs that never ran."""

import pytest

from hmapp.lab.report.chargers import robots_and_chargers
from hmapp.lab.report.fleets import fleet_notes, short_answers
from hmapp.lab.report.grouping import choose_grouping, grouping_by_agents
from hmapp.lab.report.summary import summarise
from hmapp.problem.status import Status
from tests.lab.report.jobs import job


def sweep(*rows, **options):
    """A row for each number of chargers from 1 up has a word for 4, 6 and 8 robots.

    It has a letter for each seed: the run keeps up (y), does so with too few chargers (t), is too
    slow (n), runs flat (f), jams and then runs flat (j), or is too short to tell (-).
    """
    jobs = []
    for chargers, row in enumerate(rows, 1):
        for agents, runs in zip((4, 6, 8), row.split(), strict=False):
            for seed, letter in enumerate(runs):
                stats = {"lead_time_target": 90, "simulated_seconds": 500.5, "chargers": chargers}
                stats |= {"ran_flat": int(letter in "fj"), "least_chargers": 2}
                stats |= {"keeps_up": int(letter in "yt")} if letter != "-" else {}
                stats |= {"too_few_chargers": "so it is"} if letter == "t" else {}
                result = {"stats": stats, "tasks_per_hour": 1}
                result["stalled_since"] = {"f": 500, "j": 100}.get(letter)
                own = {"battery.chargers": chargers, "battery.runtime": 900, **options}
                own |= {"agents": agents, "seed": seed, "problem": "lifelong", "speed": 1}
                jobs.append(job(**own, result=result))
                if letter in "fj":
                    jobs[-1].result.status = Status.STALLED
    return jobs


def summarised(jobs):
    grouping = grouping_by_agents(choose_grouping(jobs, ["agents", "battery.chargers"]), jobs)
    return summarise(jobs, grouping), grouping


def test_the_table_has_each_fleet_with_each_number_of_chargers():
    report = summarised(sweep("nn tt ff", "nn yy yf", "yn yy yy"))
    section = robots_and_chargers(*report)
    assert [[*row.values()] for row in section.rows] == [
        ["1", "too slow 2/2", "keeps up for now", "ran flat 2/2", "6"],
        ["2", "too slow 2/2", "keeps up", "ran flat 1/2", "6"],
        ["3", "too slow 1/2", "keeps up", "keeps up", "6"],
    ]
    assert section.answers == [
        "The answer is 6 robots with 1 charger: the fewest robots that keep up, and the fewest "
        "chargers for them. To go on for ever, they need at least 2 chargers."
    ]
    first = fleet_notes(*report)[0]
    assert "battery.chargers=1: The smallest fleet that keeps up with the orders has 6" in first
    assert first.endswith(
        "Robots ran flat in a fleet of 8. The largest that keeps up with these chargers has 6. "
        "A fleet of 6 has too few chargers to go on for ever."
    )
    assert next(short_answers(*report)).endswith("keep up, until the chargers are too few for 8.")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["n f f", "n y f", "y y y"], "is 4 robots with 3 chargers"),
        (["f f f", "y y f", "y y y"], "is 4 robots with 2 chargers"),
        # Fewer chargers keep up by luck, and so do fewer robots.
        (["y y y", "n y y", "y y y"], "is 4 robots with 3 chargers"),
        (["n n f", "y n y", "y n y"], "is 8 robots with 2 chargers"),
        (["f f f", "y f y"], "is 8 robots with 2 chargers"),
        # A jam is not for want of chargers, though it ends with a flat robot.
        (["f f f", "y y j"], "no answer: each fleet that keeps up fails with more"),
        (["f f", "n n"], "no answer: none of these fleets keeps up"),
        (["- f", "- -"], "no answer, since runs without a verdict"),
        (["f", "y", "y"], "is 4 robots with 2 chargers: the fewest chargers with which"),
    ],
)
def test_the_answer_rests_on_no_lucky_size(rows, said):
    (answer,) = robots_and_chargers(*summarised(sweep(*rows))).answers
    assert said in answer


def test_each_value_of_another_option_has_its_own_answer():
    jobs = sweep("f f", "n y", **{"battery.low": 0.1}) + sweep("y y", "y y", **{"battery.low": 0.3})
    section = robots_and_chargers(*summarised(jobs))
    assert [answer.split(": the")[0] for answer in section.answers] == [
        "battery.low=0.1: The answer is 6 robots with 2 chargers",
        "battery.low=0.3: The answer is 4 robots with 1 charger",
    ]


def test_one_number_of_chargers_needs_no_table_and_a_flat_fleet_judges_no_other():
    report = summarised(sweep("- - f"))
    assert robots_and_chargers(*report).rows == []
    note = fleet_notes(*report)[0]
    assert ("None of these" in note, "Robots ran flat in a fleet of 8." in note) == (False, True)
