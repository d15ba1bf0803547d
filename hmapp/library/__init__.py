"""The library's public names, as thin wrappers. Users import them from `hmapp` itself."""

from hmapp.library.fleet import Fleet
from hmapp.library.instances import Instance
from hmapp.library.lifelong import LifelongPlanner
from hmapp.library.loading import load
from hmapp.library.orders import load_orders
from hmapp.library.own_solvers import SolveContext
from hmapp.library.planners import Context, Floor, RouteRequest, Situation
from hmapp.library.results import Result
from hmapp.library.solving import solve, validate
from hmapp.problem.status import Status
