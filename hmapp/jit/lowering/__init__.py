"""From a kernel's Python to LLVM bitcode. Nothing else imports numba. Start with `compiler.py`.

These private parts of numba are used:

- `compile_extra`, its passes and its code library, for bitcode that is not yet optimised or
  wrapped.
- A compiler pass for unsigned indices, which spares a test on every array access.
- The option `_nrt`, so that arrays in kernels have no reference counts.
- The calling convention, for calls between kernels, from Python and through hooks.
- Attribute templates, for a `Struct`'s fields by name behind one pointer.
"""
