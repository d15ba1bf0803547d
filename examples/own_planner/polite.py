"""A lifelong planner of your own: each agent takes its best step onto a vertex that is empty."""

from dataclasses import dataclass

import hmapp


@dataclass
class Polite:
    patience: int  # on average, the steps that a blocked agent waits before it gives way

    def plan(self, situation: hmapp.Situation, context: hmapp.Context) -> list[int]:
        floor, random = situation.floor, context.random("polite")
        taken = {floor.vertex(state) for state in situation.states}
        chosen = []
        for state, goal in zip(situation.states, situation.goals[:, 0], strict=True):
            taken.remove(floor.vertex(state))
            options = [move for move in floor.moves(state) if floor.vertex(move) not in taken]
            distances = floor.distances(goal) if goal >= 0 else None
            nearer = [
                m for m in options if distances is not None and distances[m] < distances[state]
            ]
            gives_way = random.random() * self.patience < 1
            chosen.append(random.choice(nearer or (gives_way and options) or [state]))
            taken |= {floor.vertex(state), floor.vertex(chosen[-1])}
        return chosen
