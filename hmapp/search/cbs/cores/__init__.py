"""Finding a plan with the least sum of costs by core-guided search, as in Lazy CBS.

The agents' possible paths, and the ban on collisions, are clauses for a SAT solver. At first the
search assumes that no agent is delayed. If the solver refutes that, it names a *core*: a few of the
assumptions that cannot all hold. Every plan breaks one of them, so the lower bound rises by one.
The core is then relaxed, so that any one of its assumptions may fail, and the solver tries again.
The first plan that meets all assumptions costs exactly the lower bound, and so is a best one.

For example, let agents a and b each go two steps straight across one crossing, and c and d across
another:

        @ b @   @ d @
        a . .   c . .
        @ . @   @ . @

The lower bound begins at 8. The assumptions "a is on time" and "b is on time" are a core, since
both would be in the middle at time 1. The bound becomes 9, and the two are replaced by "a is at
most one step late", "b is at most one step late" and "at most one of them is late". The same goes
for c and d, and the bound becomes 10. Now there is a plan: at each crossing, one agent waits once.

Each crossing was settled once. A constraint tree would settle the second again in each branch of
the first, and so multiplies its work over conflicts that have little to do with each other.

`search.py` finds and relaxes the cores, `diagrams.py` writes the clauses, and `completion.py` leads
the solver to a plan.
"""
