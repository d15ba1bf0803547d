"""Ros-dmapf (Pianpak et al. 2019): regions planned by answer set programming, in joint rounds.

The sources were the abstracts of that paper and of its successor DMAPF (Pianpak and Son 2021), and
the account in Zhang et al. (2021). Neither the full texts nor the code were consulted. It differs:

- Regions are planned by threads of one process, where the original's solvers talk through ROS.
- Only movement is a logic program. In DMAPF so are the division, the abstract plans and the
  crossings.
- The next region is chosen each round, on any route with the fewest borders. So routes can be long
  where regions differ in size or shape.
- The encoding, the order of crossings, the limits on crowding and on a round's length, the dropping
  of demands and the handling of stalls are this project's own.

Programs grow quickly with a region's size, and each thread's may take a quarter of the memory
budget. Agents that must pass each other in a corridor across several regions depend on chance. A
solve returns at its time limit, but a clingo call under way can delay the exit of the process.
"""

from hmapp.solvers.dmapf.solver import Dmapf

__all__ = ["Dmapf"]
