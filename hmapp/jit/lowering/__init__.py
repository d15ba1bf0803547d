"""From a kernel's Python to LLVM bitcode. Nothing else imports numba. Start with `compiler.py`."""
