"""A stand-in for a learned policy: it ranks each agent's moves, and minds no other agent.

Run it with on_collision=pibt, which makes the moves safe.
"""

import hmapp


class GreedyPolicy:
    def plan(self, situation: hmapp.Situation, context: hmapp.Context) -> list[list[int]]:
        floor, random = situation.floor, context.random("ties")
        rankings = []
        for state, goal in zip(situation.states, situation.goals[:, 0], strict=True):
            options = [int(state), *floor.moves(state)]
            if goal >= 0:  # an idle agent would rather wait
                scores = floor.distances(goal)[options] + random.random(len(options))
                options = [options[rank] for rank in scores.argsort()]
            rankings.append(options)
        return rankings
