"""The functions outside hmapp to which a kernel may link.

numba's own runtime is not among them, since a warm run never loads it. A symbol that the process
lacks would abort it, so each object file is checked before it is cached.
"""

import struct
from collections.abc import Iterator

from hmapp.errors import CompilerError

# Names are compared without their leading underscores, which differ between platforms.
_MATHEMATICS = "acos asin atan atan2 ceil cos exp floor fmod hypot log pow sin sqrt tan trunc"
_MEMORY = "bzero memcpy memmove memset memset_pattern16"  # LLVM puts these in place of loops
# LLVM's own additions: for a large stack frame, a sine beside a cosine, and a power of two.
_OTHERS = "chkstk chkstk_darwin sincos sincos_stret exp2 ldexp GLOBAL_OFFSET_TABLE_"
ALLOWED = frozenset(f"{_MATHEMATICS} {_MEMORY} {_OTHERS}".split())

_ELF_SYMBOL_TABLE = _MACH_O_SYMBOL_TABLE = 2  # the type of that section, and of that command


def check_symbols(kernel: str, object_file: bytes) -> None:
    """Raise CompilerError if the kernel's object file needs a symbol that is not allowed."""
    if refused := sorted(outside_symbols(object_file) - ALLOWED):
        raise CompilerError(
            f"the kernel {kernel} needs {', '.join(refused)}, to which kernels may not link. If "
            "you changed it, avoid that call, or list a function of the C library in "
            f"{__file__}. Otherwise install the numba and llvmlite of hmapp's constraints.txt"
        )


def outside_symbols(object_file: bytes) -> set[str]:
    """The symbols that a 64-bit object file uses but does not define. llvmlite cannot list them."""
    read = _elf_names if object_file.startswith(b"\x7fELF") else _mach_o_names
    names = (object_file[start : object_file.index(0, start)] for start in read(object_file))
    return {name.decode().lstrip("_") for name in names if name}


def _elf_names(file: bytes) -> Iterator[int]:
    """Where the name of each undefined symbol starts. Such a symbol is in no section."""
    first, count = struct.unpack_from("=40xQ12xH", file)
    sections = [struct.unpack_from("=4xI16xQQI", file, first + 64 * rank) for rank in range(count)]
    for kind, start, size, names_section in sections:
        if kind == _ELF_SYMBOL_TABLE:
            for name, section in struct.iter_unpack("=I2xH16x", file[start : start + size]):
                if not section:
                    yield sections[names_section][1] + name


def _mach_o_names(file: bytes) -> Iterator[int]:
    """As `_elf_names`, for macOS."""
    command = 32  # the first follows the file's header
    while (header := struct.unpack_from("=5I", file, command))[0] != _MACH_O_SYMBOL_TABLE:
        command += header[1]
    start, count, names = header[2:]
    for name, section in struct.iter_unpack("=IxB10x", file[start : start + 16 * count]):
        if not section:
            yield names + name
