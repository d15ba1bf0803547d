"""Internal. How kernels are declared, given their data, compiled and cached.

`kernel.py` is the door. numba turns each kernel, by itself, into LLVM bitcode (`lowering/`). A
kernel that Python calls is an *entry*: it is linked with all that it calls, and only then optimised
(`machine_code.py`). Both products are cached, so a warm run does not even import numba.
"""
