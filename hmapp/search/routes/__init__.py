"""Planning whole routes in continuous time, for robots on edges that differ in length.

A robot *holds* a vertex from the moment it sets out for it until it has arrived on the next. No two
holds of a vertex overlap, nor do any that the table of resources excludes. So robots cannot
collide. The time between two holds is a *gap*. A new route must fit into the gaps that the other
routes leave, and so delays nobody. It leads to the robot's next stop, and on to a vertex where the
robot can *rest*, which means hold it for ever.

For example, let each of these edges take 2 seconds:

            N
            |
        W - X - E
            |
            S

One robot has its route already. It sets out from N at second 1, and arrives on S at second 5. So
it holds X from 1 to 5. A second robot stands on W, and has a stop on E. It would hold X for 4
seconds, but the first gap there ends at second 1. So it waits on W, sets out at 5, and arrives on E
at 9. Nobody needs E later, so it rests there.

`resources.py` has that table, `holds.py` keeps the routes, and `travel.py` says how long moves
take. `sipp.py` is the search, `resting.py` says where it may end, and `rerouting.py` takes what it
finds.
"""
