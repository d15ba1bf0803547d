"""Compiling the kernels, which are the hot loops of the searches, and caching the result.

Start with `kernel.py`. numba turns each kernel, by itself, into LLVM bitcode (`lowering/`). A
kernel that Python calls is an *entry*: it is linked with all that it calls, and only then optimised
(`machine_code.py`). Both products are cached, so a warm run does not even import numba.

This rests on private parts of numba, so there are two guards. `self_test.py` must pass before
anything is built, and `symbols.py` lists the outside functions to which an entry may link.
"""
