"""Compiling kernels, and launching them on arrays. The compiler is loaded on first use."""

from __future__ import annotations

import keyword
import math
import operator
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from ._errors import CompileError, Finding, KernelError, KernelWarning
from ._forks import delay_forks

Size = int | Sequence[int]
OPTIONS = ("sanitize", "profile", "seed", "timeout", "stream")


class LineProfile(NamedTuple):
    """What the instructions of one source line have cost."""

    file: str
    line: int
    instructions: int
    """Each counts once for a warp."""
    ways: int
    """The worst bank conflict: 1 is none, and 0 means no access to shared memory."""
    extra_passes: int
    """The passes through shared memory that conflicts add."""
    sectors: int
    """The 32-byte sectors of global memory that are touched."""


class Profile:
    """The costs of one launch: in `lines`, and as totals with the same names."""

    def __init__(self, lines: Sequence[LineProfile]) -> None:
        self.lines = tuple(lines)
        self.instructions = sum(own.instructions for own in lines)
        self.ways = max((own.ways for own in lines), default=0)
        self.extra_passes = sum(own.extra_passes for own in lines)
        self.sectors = sum(own.sectors for own in lines)

    def __repr__(self) -> str:
        return (
            f"Profile(instructions={self.instructions}, ways={self.ways}, "
            f"extra_passes={self.extra_passes}, sectors={self.sectors})"
        )


def read_finding(message: str) -> Finding | None:
    form = r"(.*?):(\d+)(?::\d+)?: (.*) \(in @.*, block \((.*)\), thread \((.*)\)\)"
    if not (found := re.fullmatch(form, message, re.DOTALL)):
        return None
    block, thread = (tuple(map(int, found[k].split(","))) for k in (4, 5))
    return Finding(found[3], found[1], int(found[2]), block, thread)


def read_size(what: str, size: Any) -> tuple[int, ...]:
    try:
        sizes = tuple(map(operator.index, size if isinstance(size, Sequence) else [size]))
    except TypeError:
        sizes = ()
    if not 1 <= len(sizes) <= 3 or not all(0 <= own < 1 << 31 for own in sizes):
        raise KernelError(f"the {what} takes one to three integers from 0 to 2^31, not {size!r}")
    return (*sizes, 1, 1)[:3]


def read_scalar(value: Any, kind: str) -> int | float:
    """A ValueError says what is wrong with it."""
    if not re.fullmatch(r"index|i\d+|b?f\d\w*", kind):
        raise ValueError("has a type that only host code can pass")
    number = value.item() if getattr(value, "shape", None) == () else value
    if not isinstance(number, int | float):
        raise ValueError(f"needs a number, not a {type(value).__name__}")
    if isinstance(number, float) or -(1 << 63) <= number < 1 << 63:
        return number
    if kind in ("i64", "index") and 0 < number < 1 << 64:
        return number - (1 << 64)
    if kind.startswith("i") or number.bit_length() > 1000:
        raise ValueError("cannot hold this number")
    # If bits are lost, the last is set, so that a narrower float still rounds to the nearest.
    extra = 0 if kind == "f64" else number.bit_length() - 53
    kept, lost = divmod(abs(number), 1 << extra)
    return math.copysign(float((kept | bool(lost)) << extra), number)


class Kernel:
    """`kernel[grid, block](*arguments)` launches it. A third entry is dynamic shared bytes."""

    def __init__(
        self, handle: object, number: int, name: str, parameters: Sequence[tuple[str, str]]
    ) -> None:
        self._handle, self._number = handle, number
        self.name = name
        self.parameters = tuple(parameters)
        """The name and the MLIR type of each."""

    def __repr__(self) -> str:
        return f"<kernel {self.name}({', '.join(map(': '.join, self.parameters))})>"

    def __getitem__(self, sizes: tuple[Size, Size] | tuple[Size, Size, int]) -> Launch:
        if not isinstance(sizes, tuple) or len(sizes) not in (2, 3):
            raise KernelError(f"launch it as {self.name}[grid, block](...)")
        shared: Any = (*sizes, 0)[2]
        if not hasattr(shared, "__index__") or not 0 <= shared < 1 << 31:
            raise KernelError(f"the bytes of dynamic shared memory cannot be {shared!r}")
        return Launch(self, read_size("grid", sizes[0]), read_size("block", sizes[1]), int(shared))

    def __call__(self, *arguments: object, **named: object) -> NoReturn:
        raise KernelError(f"launch it as {self.name}[grid, block](...)")


class Launch(NamedTuple):
    kernel: Kernel
    grid: tuple[int, ...]
    block: tuple[int, ...]
    shared_bytes: int

    def order(self, arguments: Sequence[object], named: Mapping[str, object]) -> list[object]:
        names = [name for name, _ in self.kernel.parameters]
        rest = names[len(arguments) :]
        escaped = {f"{name}_": name for name in rest if keyword.iskeyword(name) or name in OPTIONS}
        if not (escaped.keys() & names or set(escaped.values()) & named.keys()):
            named = {escaped.get(name, name): value for name, value in named.items()}
        if len(arguments) > len(names) or set(named) != set(rest):
            given = " and ".join([f"{len(arguments)} by position", *map(repr, named)])
            raise KernelError(
                f"@{self.kernel.name} takes the {len(names)} arguments ({', '.join(names)}), "
                f"but is launched with {given}"
            )
        return [*arguments, *(named[name] for name in rest)]

    def __call__(
        self,
        /,
        *arguments: object,
        sanitize: bool = False,
        profile: bool = False,
        seed: int | None = None,
        timeout: float | None = None,
        stream: object = None,
        **named: object,
    ) -> Profile | None:
        """Runs the kernel where its arrays are.

        Host arrays run in the executor. `sanitize` finds races there, `profile` returns the costs,
        `seed` varies the order of blocks and warps, and `timeout` ends the kernel after so many
        seconds. GPU arrays go through the driver: to `stream` without waiting, or else to the
        default stream, which is waited for.
        """
        from . import _compiler
        from ._arrays import Array, describe

        kernel, handle = self.kernel, read_stream(stream)
        values: list[Array | int | float] = []
        for (name, kind), value in zip(
            kernel.parameters, self.order(arguments, named), strict=True
        ):
            try:
                if kind.startswith(("memref", "!layout.tensor_map")):
                    values.append(describe(value, handle, _compiler.address))
                else:
                    values.append(read_scalar(value, kind))
            except ValueError as error:
                raise KernelError(
                    f"@{kernel.name}: the argument '{name}' {error}; its type is {kind}"
                ) from error.__cause__
        if timeout is not None and not timeout >= 0:
            raise KernelError(f"a timeout cannot be {timeout!r} seconds")
        if timeout is not None and any(isinstance(own, Array) and own.is_on_gpu for own in values):
            raise KernelError("a kernel on a GPU cannot be stopped, so timeout needs host arrays")
        streams = {own.stream for own in values if isinstance(own, Array)} - {handle or 1}
        messages: list[str] = []
        try:
            lines = _compiler.launch(
                kernel._handle,
                kernel._number,
                [own[:6] if isinstance(own, Array) else own for own in values],
                self.grid,
                self.block,
                self.shared_bytes,
                sanitize,
                profile,
                math.inf if timeout is None else timeout,
                handle,
                [own for own in streams if own is not None],
                None if seed is None else operator.index(seed),
                messages,
            )
        except _compiler.Failure as error:
            raise KernelError(str(error), read_finding(str(error))) from None
        finally:
            for message in messages:
                warnings.warn(KernelWarning(message, read_finding(message)), stacklevel=2)
        return Profile([LineProfile(*line) for line in lines]) if profile else None


def read_stream(stream: Any) -> int | None:
    """A `CUstream` as an integer, or a stream of PyTorch, CuPy or cuda-python."""
    if hasattr(stream, "__cuda_stream__"):
        stream = stream.__cuda_stream__()[1]
    stream = getattr(stream, "cuda_stream", getattr(stream, "ptr", stream))
    if stream is None or isinstance(stream, int) and 0 <= stream < 1 << 64:
        return stream
    raise KernelError(f"{stream!r} is no CUDA stream")


class Module:
    """Compiled kernels. Each is an attribute, and is in `kernels` under its name."""

    def __init__(self, source: bytes, name: str, options: str) -> None:
        from . import _compiler

        try:
            with delay_forks():
                self._handle, signatures, remarks = _compiler.compile(source, name, options)
        except _compiler.Failure as error:
            raise CompileError(str(error)) from None
        self.remarks = tuple(dict.fromkeys(remarks))
        """Which instructions each access becomes, and the compiler's warnings."""
        self.kernels = {
            kernel: Kernel(self._handle, k, kernel, parameters)
            for k, (kernel, parameters) in enumerate(signatures)
        }
        if len(self.kernels) < len(signatures):
            raise CompileError(f"{name}: error: kernels of two gpu.module ops have the same name")

    def __getattr__(self, name: str) -> Kernel:
        kernels: dict[str, Kernel] = self.__dict__.get("kernels", {})
        if name not in kernels:
            raise AttributeError(f"there is no kernel '{name}', only {', '.join(kernels)}")
        return kernels[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.kernels]

    def __repr__(self) -> str:
        return f"<module of the kernels {', '.join(self.kernels)}>"

    def _emit(self, form: str) -> bytes:
        from . import _compiler

        try:
            with delay_forks():
                first, *others = _compiler.emit(self._handle, form)
        except _compiler.Failure as error:
            raise CompileError(str(error)) from None
        if others:
            raise CompileError(f"each gpu.module has its own {form}, so compile one at a time")
        return first

    @cached_property
    def ptx(self) -> str:
        """The kernels as PTX, for a launcher of your own."""
        return self._emit("ptx").decode()

    @cached_property
    def cubin(self) -> bytes:
        """The same, assembled by `ptxas`."""
        return self._emit("cubin")


def read_source(source: str | bytes | os.PathLike[str]) -> tuple[bytes, str]:
    is_name = isinstance(source, str) and source.strip() and not re.search(r"[\n{]", source)
    if isinstance(source, os.PathLike) or is_name:
        try:
            with open(source, "rb") as file:
                data, name = file.read(), os.fsdecode(source)
        except (OSError, ValueError) as error:
            raise CompileError(f"cannot read the IR: {error}") from None
    elif isinstance(source, str):
        data, name = source.encode(errors="replace"), "<string>"
    else:
        data, name = bytes(memoryview(source)), "<bytes>"
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", errors="replace").encode()
    return data, name.encode(errors="replace").decode()


def compile(
    source: str | bytes | os.PathLike[str],
    *,
    chip: str = "sm_80",
    ptx_version: str | None = None,
    toolkit: str | os.PathLike[str] | None = None,
    checks: bool = True,
    debug_checks: bool = False,
    raise_: bool = True,
    narrow_versions: bool = True,
    verify_raise: bool = False,
    swizzle: bool = False,
    bare_pointers: bool = False,
) -> Module:
    """Compiles each `gpu.func` kernel in MLIR text, or in the file at a path.

    The options are those of `--layout-to-nvvm-pipeline`. Host code in the source is left out.
    """
    from ._toolkit import find_packaged_toolkit

    words = {"chip": chip, "ptx-version": ptx_version}
    words["toolkit"] = os.fspath(toolkit) if toolkit else find_packaged_toolkit()
    flags = {
        "checks": checks,
        "debug-checks": debug_checks,
        "raise": raise_,
        "narrow-versions": narrow_versions,
        "verify-raise": verify_raise,
        "swizzle": swizzle,
        "bare-pointers": bare_pointers,
        "remarks": True,
    }
    options = [f"{name}={bool(value):d}" for name, value in flags.items()]
    for name, word in words.items():
        if word is not None and re.search("[\"'{}\0]", str(word)):
            raise CompileError(f"{name} cannot have a quote or a brace, as {word!r} has")
        options += [] if word is None else [f'{name}="{word}"']
    return Module(*read_source(source), " ".join(options))
