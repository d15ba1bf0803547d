"""Breaking a jam: finding moves that bring one agent to its goal, whatever the others must do.

That agent is the *leader*. The others may end anywhere, so they need no names, and the search has
far fewer configurations than one for all agents' goals. The leader takes a shortest way, and pushes
off it whoever stands there. Where that fails, the search tries to have it stand aside first.

For example, let the leader stand on 1 and have the goal 3, while another agent stands on 2:

        0 - 1 - 2 - 3
            |
            4

Pushing straight on would shut the other agent in on 3. So the leader first stands aside on the
nearest vertex, 0. From there the other can be pushed off the way, by 1 to 4. Then the leader goes
by 1 and 2 to 3. That is six moves in all.

`search.py` chooses where to stand aside, and `moves.py` does the pushing.
"""
