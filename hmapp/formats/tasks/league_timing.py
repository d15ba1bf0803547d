"""The keys that League problems have since 2026: ticks, the robots' size, and delays."""

from hmapp.formats.json_files import JsonObject
from hmapp.options import check_choice, check_number, check_whole
from hmapp.problem.lifelong.delays import LeagueDelays
from hmapp.problem.lifelong.instance import MOST_TICKS, Ticks
from hmapp.problem.limits import MOST_TIMESTEPS

KEYS = ("agentCounter", "agentSize", "delayConfig")


def read_ticks(problem: JsonObject) -> Ticks:
    ticks = Ticks(problem.get("agentCounter", int, 10), problem.get("agentSize", float, 1))
    check_whole(f"{problem.path}: agentCounter", ticks.per_action, 1, MOST_TICKS)
    check_number(f"{problem.path}: agentSize", ticks.robot_size, 0.01, 1)
    return ticks


def read_delays(problem: JsonObject) -> LeagueDelays:
    keys = problem.part("delayConfig")
    where = f"{problem.path}: delayConfig's"
    events, lengths = keys.get("eventModel", str), keys.get("durationModel", str)
    check_choice(f"{where} eventModel", events, ("bernoulli", "poisson"))
    check_choice(f"{where} durationModel", lengths, ("uniform", "gaussian"))
    check_number(f"{where} pDelay", rate := keys.get("pDelay", float), 0, 1)
    check_whole(f"{where} minDelay", least := keys.get("minDelay", int), 1, MOST_TIMESTEPS)
    check_whole(f"{where} maxDelay", most := keys.get("maxDelay", int), least, MOST_TIMESTEPS)
    bell = None
    if lengths == "gaussian":
        bell = keys.get("gaussMeanRatio", float), keys.get("gaussStdRatio", float)
        check_number(f"{where} gaussMeanRatio", bell[0], 0, 1)
        check_number(f"{where} gaussStdRatio", bell[1], 0)
    seed = keys.get("seed", int, 0)
    poisson = events == "poisson"
    return LeagueDelays(rate=rate, least=least, most=most, seed=seed, poisson=poisson, bell=bell)
