"""Charges and levels, on records that are written by hand."""

import itertools
import json
from dataclasses import replace

import networkx
import numpy as np
import pytest

from hmapp.errors import InputError, InvalidPlanError
from hmapp.formats.plans import shift_files
from hmapp.lab.records.battery_lines import battery_lines
from hmapp.lab.records.bottleneck_lines import bottleneck_lines
from hmapp.lab.records.lead_times import judge_lead_times
from hmapp.problem.battery import LinearBattery
from hmapp.problem.shifts.battery_range import check_range
from hmapp.problem.shifts.bottlenecks import find_bottlenecks
from hmapp.problem.shifts.charging import battery_figures
from hmapp.problem.shifts.figures import find_shift_stall
from hmapp.problem.shifts.shift import CHARGE
from hmapp.problem.shifts.validator import validate_shift
from hmapp.problem.shifts.waits import find_waits
from tests.shift_builders import shift_of, with_drawn_lengths
from tests.written_shifts import floor_of, with_rules, written

LINE = floor_of("abcd", a=(0, 0), b=(10, 0), c=(20, 0), d=(30, 0))
# The robot ends its order on b at 15 s, and stands on c from 25 to 80 s.
TRIP = "a b+5 c@80 d"


def charged(*paths, charges=(), chargers="c", seconds=100, floor=LINE, **battery):
    shift, run = written(floor, *paths, seconds=seconds)
    battery = LinearBattery(**{"runtime": 100, "charge_time": 50} | battery)
    shift = replace(shift, battery=battery, chargers=tuple(map(floor.names.index, chargers)))
    return shift, replace(run, charges=np.array([*charges], CHARGE))


def stats_of(shift, run):
    accounts = validate_shift(shift, run)
    stats = find_bottlenecks(shift, run, accounts, find_waits(shift, run, accounts)).stats
    return stats | (battery_figures(shift, run, accounts.levels) if accounts.levels else {})


def stall_of(shift, run):
    return find_shift_stall(shift, run, validate_shift(shift, run))


def test_a_level_falls_then_rises_on_the_charger_and_stays_when_it_is_full():
    shift, run = charged(TRIP, charges=[(0, 50, 80), (0, 30, 40)])
    levels = validate_shift(shift, run).levels
    assert [*levels.at_begins, *levels.at_ends] == pytest.approx([0.7, 0.8, 0.9, 1])
    assert [*levels.rising, *levels.last] == pytest.approx([10, 10, 0.8])
    stats = stats_of(shift, run)
    assert (stats["time_charging"], stats["time_idle"]) == pytest.approx((0.2, 0.65))
    assert next(bottleneck_lines(stats)).endswith("5% at stops, 20% charging, 65% idle")
    assert [*battery_lines(stats)] == [
        "Batteries: the lowest level was 70%, and the mean at the end 80%; 1 charger, "
        "charging 20% of the time"
    ]


def test_a_run_without_batteries_says_nothing_of_them():
    stats = stats_of(*written(LINE, TRIP))
    assert "charg" not in " ".join([*stats, *bottleneck_lines(stats), *battery_lines(stats)])


@pytest.mark.parametrize(
    ("charges", "chargers", "fault"),
    [
        ([(0, 20, 40)], "bc", "does not stay on 'b' for its charge at 20.000 s"),
        ([(0, 30, 81)], "c", "does not stay on 'c' for its charge at 30.000 s"),
        ([(0, 30, 40)], "d", "charges on 'c', which is no charger, at 30.000 s"),
        ([(0, 10, 15)], "b", "has a task during the charge that it begins at 10.000 s"),
        ([(0, 30, 50), (0, 49, 60)], "c", "begins a charge within another at 49.000 s"),
        ([(0, 40, 30)], "c", "has a charge out of its time"),
        ([(0, 90, 101)], "d", "has a charge out of its time"),
        ([(0, -5, 0)], "a", "has a charge out of its time"),
    ],
)
def test_a_charge_that_cannot_be_is_rejected(charges, chargers, fault):
    with pytest.raises(InvalidPlanError, match=f"robot 0 {fault}"):
        validate_shift(*charged(TRIP, charges=charges, chargers=chargers))


def test_a_charge_needs_a_battery():
    shift, run = charged(TRIP, charges=[(0, 30, 40)])
    with pytest.raises(InvalidPlanError, match="robot 0 charges without a battery"):
        validate_shift(replace(shift, battery=None), run)


@pytest.mark.parametrize(
    ("charges", "runtime", "time"), [([], 99, 99), ([(0, 30, 80)], 29, 29), ([(0, 25, 30)], 50, 60)]
)
def test_a_run_may_not_go_on_after_a_robot_ran_flat(charges, runtime, time):
    with pytest.raises(InvalidPlanError, match=f"runs flat, though the run goes on, at {time}.000"):
        validate_shift(*charged(TRIP, charges=charges, runtime=runtime))


def test_a_run_that_ends_with_a_flat_robot_has_stalled_and_says_why(tmp_path):
    shift, run = charged(TRIP, "d", charges=[(0, 25, 80)], charge_time=200)
    run = replace(run, timeline=written(LINE, "a b+5 c", "d")[1].timeline)
    stall = stall_of(shift, run)
    assert (stall.since, stall.agents) == (100, [1])
    assert stall.description == (
        "stalled after 100 s, when robot 1 ran flat at 'd': "
        "1 charger keeps at most 1 robot going, and there are 2"
    )
    stats = stats_of(shift, run)
    judge_lead_times(tmp_path, stats, None)
    assert (stats["ran_flat"], stats["lowest_level"], stats["keeps_up"]) == (1, 0, 0)


def test_a_flat_robot_is_not_blamed_on_chargers_that_were_enough():
    assert "it got to no free charger in time" in stall_of(*charged(TRIP)).description
    jammed = stall_of(*charged("a b !d", seconds=700, runtime=700))
    assert jammed.since == 0
    assert jammed.description.endswith(
        "(agent 0 on 'b'); then, after 700 s, robot 0 ran flat at 'b'"
    )


@pytest.mark.parametrize(("charge_time", "is_short"), [(500, False), (501, True)])
def test_chargers_that_cannot_last_are_told_of_though_nobody_ran_flat(charge_time, is_short):
    stats = stats_of(*charged("a+0", "b", "d", runtime=1000, charge_time=charge_time))
    assert (stats["ran_flat"], stats["least_chargers"]) == (0, 1 + is_short)
    short = (
        "To go on for ever, this fleet needs at least 2 chargers: "
        "1 charger keeps at most 2 robots going, and there are 3"
    )
    assert [*battery_lines(stats)][1:] == [short] * is_short


def test_the_chargers_of_one_zone_do_not_count_for_another():
    apart = floor_of("ab cd", a=(0, 0), b=(10, 0), c=(20, 0), d=(30, 0))
    battery = {"runtime": 1000, "charge_time": 1500}
    stats = stats_of(*charged("a+0", "b", "c", floor=apart, chargers="acd", **battery))
    assert stats["too_few_chargers"].startswith("in the zone of 'a', 1 charger keeps at most 1")


@pytest.mark.parametrize(("seconds", "is_stalled"), [(2990, False), (3590, False), (3610, True)])
def test_charging_is_no_stall_but_staying_on_when_full_is(seconds, is_stalled):
    """An order waits all the time. The robot begins to charge at 1,000 s, and is full at 3,000."""
    battery = {"runtime": 2000, "charge_time": 4000}
    shift, run = charged("d@990 c", charges=[(0, 1000, seconds)], seconds=seconds, **battery)
    assert shift.patience > 4000 + replace(shift, battery=None).patience
    assert bool(stall_of(shift, run)) == is_stalled


def test_a_fleet_that_does_nothing_but_charge_stalls_in_the_end():
    def stall_after(seconds):
        charges = [(0, time, time + 100) for time in range(0, seconds, 200)]
        return stall_of(
            *charged("c", charges=charges, seconds=seconds, runtime=900, charge_time=900)
        )

    assert stall_after(3800) is None
    assert stall_after(4000).description.startswith("stalled since 0 s: the robots only charged")


def save(folder, shift, run):
    files = {
        "shift.json": shift_files.format_shift(shift, run),
        "timeline.csv": shift_files.format_timeline(LINE, run.timeline),
        "tasks.csv": shift_files.format_task_table(run.orders, run.takers, run.finishes),
    }
    for name, parts in files.items():
        (folder / name).write_text("".join(parts))
    return json.loads((folder / "shift.json").read_text())


def test_the_files_keep_the_battery_and_the_charges(tmp_path):
    shift, run = charged(TRIP, charges=[(0, 30, 40.5)], low=0.1)
    save(tmp_path, shift, run)
    read, again = shift_files.read_shift(tmp_path, LINE)
    assert (read.battery, read.chargers) == (shift.battery, (2,))
    table = "".join(shift_files.format_charging(LINE, validate_shift(read, again).levels))
    assert table.split() == [
        "robot,charger,begin,end,level_at_begin,level_at_end",
        "0,c,30,40.5,0.7,0.91",
    ]
    assert not {"battery", "chargers", "charges"} & {*save(tmp_path, *written(LINE, TRIP))}
    assert shift_files.read_shift(tmp_path, LINE)[0].battery is None


@pytest.mark.parametrize(
    "damage",
    [
        {"charges": [[1, 30, 40]]},
        {"charges": [[0, 30]]},
        {"charges": [[0, 30, None]]},
        {"charges": [7]},
        {"chargers": ["z"]},
        {"battery": {"runtime": 0, "charge_time": 50, "low": 0}},
        {"battery": {"runtime": 100}},
    ],
)
def test_a_damaged_file_is_named(tmp_path, damage):
    document = save(tmp_path, *charged(TRIP))
    (tmp_path / "shift.json").write_text(json.dumps(document | damage))
    with pytest.raises(InputError, match=r"shift\.json"):
        shift_files.read_shift(tmp_path, LINE)


@pytest.mark.parametrize("seed", range(5))
def test_the_longest_order_decides_which_battery_is_refused(seed):
    floor = with_drawn_lengths(networkx.grid_2d_graph(5, 5).to_directed(), seed)
    nodes = [*floor]
    random = np.random.default_rng(seed)
    way = dict(networkx.all_pairs_dijkstra_path_length(floor, weight="length"))
    chargers = (3, 20)
    listed = [[nodes[at] for at in random.permutation(25)[: 1 + size % 4]] for size in range(30)]
    seconds = [
        min(way[nodes[charger]][stops[0]] for charger in chargers)
        + sum(way[here][there] for here, there in itertools.pairwise(stops))
        + min(way[stops[-1]][nodes[charger]] for charger in chargers)
        + 3 * len(stops)
        for stops in listed
    ]
    shift = shift_of(floor, nodes[:1], [(at, 3, *stops) for at, stops in enumerate(listed)])

    def check(usable):
        battery = LinearBattery(runtime=usable / 0.75, low=0.25)
        check_range(replace(shift, battery=battery, chargers=chargers))

    check(max(seconds) + 0.001)
    with pytest.raises(InputError, match=f"order o{np.argmax(seconds)} is too long for a full bat"):
        check(max(seconds) - 0.001)
    with pytest.raises(InputError, match="and so are 9 more"):
        check(sorted(seconds)[-10] - 0.001)


def test_an_order_is_refused_if_an_empty_robot_cannot_get_to_a_charger_from_it():
    floor = with_rules(LINE, only_loaded=frozenset({(1, 2)}))
    with pytest.raises(InputError, match="leave an empty robot no way"):
        check_range(charged("a+0 b+0", floor=floor)[0])
