"""Calling a kernel that is chosen at run time.

An entry is optimised with all that it calls by name. What it calls through a `Hook` is an entry of
its own: it is compiled only for those who set the hook, and may call back into the caller.
"""

from collections.abc import Callable
from typing import TypeVar

from hmapp.jit.intrinsics import BY_ADDRESS, call_address
from hmapp.jit.kernel import Kernel, kernel
from hmapp.jit.structs import Struct

State = TypeVar("State", bound=Struct)


class Hook(Struct):
    function: int = 0  # its address; 0 while the hook is not set
    state: int = 0


NO_HOOK = Hook()


def hook_for(function: Callable[[State, int], int], state: State) -> Hook:
    """A hook that calls `function` with `state`, which the caller must keep alive.

    The hook does not, since the state usually holds the hook, and such a cycle would linger.
    """
    if isinstance(function, Kernel):
        return Hook(function=function.address, state=state._address)
    BY_ADDRESS.update({id(function): function, id(state): state})
    return Hook(function=id(function), state=id(state))


@kernel
def call_hook(hook: Hook, argument: int) -> int:
    return call_address(hook.function, hook.state, argument)
