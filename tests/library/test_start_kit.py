"""The three classes of examples/start_kit, in a stand-in that holds them to the kit's rules."""

import enum
import runpy
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from hmapp import InputError
from hmapp.library import start_kit
from hmapp.problem.lifelong.instance import Run, Ticks
from hmapp.problem.lifelong.validator import validate_run
from tests.commands import ROOT
from tests.lifelong_builders import YARD, problem_of

TICKS, PERIOD, WIDTH = 3, 4, 5
TASKS = [(1, 2), (11, 12, 7), (4,), (15, 0), (19, 5)]


@pytest.fixture
def parts(monkeypatch):
    commands = enum.IntEnum("ExecutionCommand", "GO STOP", start=0)
    kit = SimpleNamespace(
        Action=int, VectorAction=list, State=lambda *given: given, ExecutionCommand=commands
    )
    monkeypatch.setitem(sys.modules, "MAPF", kit)
    monkeypatch.setattr(start_kit, "ENTRY", start_kit.StartKit())
    files = sorted((ROOT / "examples/start_kit").glob("user_*/*.py"))
    return [runpy.run_path(str(file))[file.stem]() for file in files]


def task_of(number):
    return SimpleNamespace(locations=TASKS[number % len(TASKS)], idx_next_loc=0)


def set_up(parts, instance):
    states = [
        SimpleNamespace(
            location=cell,
            orientation=0,
            counter=SimpleNamespace(count=0),
            delay=SimpleNamespace(inDelay=False),
        )
        for cell in instance.map.index(instance.starts).tolist()
    ]
    env = SimpleNamespace(
        rows=4, cols=WIDTH, map=(~instance.map.free).ravel().tolist(), num_of_agents=len(states)
    )
    env.max_counter, env.action_time, env.min_planner_communication_time = TICKS, 10, 10 * PERIOD
    env.system_states, env.system_timestep, env.curr_task_schedule = states, 0, [-1] * len(states)
    env.task_pool = {number: task_of(number) for number in range(instance.pool)}
    for part in parts:
        part.env = env
        part.initialize(60_000)
    return env


def act(state, staged):
    letter = b"FRC"[staged[0]]
    state.counter.count = (state.counter.count + 1) % TICKS
    if not state.counter.count:
        action = staged.pop(0)
        state.location += (action == 0) * [1, WIDTH, -1, -WIDTH][state.orientation]
        state.orientation = (state.orientation + [0, 1, 3][action]) % 4
    return letter


def test_the_classes_keep_to_the_kits_rules(parts):
    executor, planner, scheduler = parts
    instance = problem_of(YARD, [0, 10, 19, 4], TASKS, turning=True, pool=6, ticks=Ticks(TICKS, 1))
    env, random = set_up(parts, instance), np.random.default_rng(0)
    states, staged, finished = env.system_states, [[], [], [], []], 0
    poses, actions, schedule = [[(s.location, 0) for s in states]], [], []
    proposed, plan = scheduler.plan(40), planner.plan(40)
    for tick in range(200):
        if not tick % PERIOD:
            env.curr_task_schedule, env.system_timestep = proposed, tick
            schedule += [(tick + 1, robot, task) for robot, task in enumerate(proposed)]
            allowed = [before + new for before, new in zip(staged, plan, strict=True)]
            executor.process_new_plan(100, plan, staged)
            assert staged == [own[: len(new)] for own, new in zip(allowed, staged, strict=True)]
            proposed, plan = scheduler.plan(40), planner.plan(40)
        actions.append([])
        for robot, (state, command) in enumerate(
            zip(states, executor.next_command(100), strict=True)
        ):
            state.delay.inDelay = random.random() < 0.1
            actions[-1].append(
                ord("W") if command or state.delay.inDelay else act(state, staged[robot])
            )
            task = env.task_pool.get(number := env.curr_task_schedule[robot])
            if task and state.location == task.locations[task.idx_next_loc]:
                task.idx_next_loc += 1
                if task.idx_next_loc == len(task.locations):
                    del env.task_pool[number]
                    env.task_pool[6 + finished], finished = task_of(6 + finished), finished + 1
                    env.curr_task_schedule[robot] = proposed[robot] = -1
        poses.append([(state.location, state.orientation) for state in states])
    cells, headings = np.moveaxis(poses, 2, 0)
    run = Run(cells, headings, np.array(schedule), finished, actions=np.array(actions, np.uint8))
    assert len(validate_run(instance, run).finishes) >= 10


def test_a_class_that_is_used_alone_says_so(parts):
    with pytest.raises(InputError, match="--schedulerPython true"):
        parts[1].plan(40)
