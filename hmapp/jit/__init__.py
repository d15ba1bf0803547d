"""Internal. How kernels are declared, given their data, compiled and cached."""
