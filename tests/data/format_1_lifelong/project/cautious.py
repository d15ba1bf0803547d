"""A user's own lifelong planner, which uses all that it is told."""

import hmapp


class Cautious:
    def __init__(self, reach):
        self.reach = reach

    def prepare(self, situation, context: hmapp.Context):
        self.order = context.random("cautious").permutation(len(situation.states)).tolist()

    def plan(self, situation, context: hmapp.Context):
        context.check()
        assert 0 <= situation.time < situation.steps
        assert situation.spent() >= 0
        floor, chosen = situation.floor, situation.states.tolist()
        taken = {floor.vertex(state) for state in chosen}
        for agent in self.order:
            state, goal = chosen[agent], situation.goals[agent, 0]
            place, heading = floor.pose(state)
            assert (len(place), heading) == (2, 0)
            distances = floor.distances(goal)
            free = [move for move in floor.moves(state) if floor.vertex(move) not in taken]
            if free and distances[state] <= self.reach:
                chosen[agent] = min(free, key=distances.__getitem__)
                taken.add(floor.vertex(chosen[agent]))
        return chosen
