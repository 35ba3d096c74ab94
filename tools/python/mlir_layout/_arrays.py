"""Where an array lies: by the buffer protocol, DLPack, or numpy's or CUDA's array interface."""

import ctypes
import itertools
import operator
import sys
from typing import Any, NamedTuple


class Array(NamedTuple):
    address: int
    element: str
    shape: tuple[int, ...]
    # In elements.
    strides: tuple[int, ...]
    is_read_only: bool
    is_on_gpu: bool
    # What keeps the memory alive, and the stream whose work on it has to end first.
    owner: object
    stream: int | None = None


# In the order of DLPack's codes, from 7 on.
SMALL_FLOATS = {
    "float8_e3m4": "f8E3M4",
    "float8_e4m3": "f8E4M3",
    "float8_e4m3b11fnuz": "f8E4M3B11FNUZ",
    "float8_e4m3fn": "f8E4M3FN",
    "float8_e4m3fnuz": "f8E4M3FNUZ",
    "float8_e5m2": "f8E5M2",
    "float8_e5m2fnuz": "f8E5M2FNUZ",
    "float8_e8m0fnu": "f8E8M0FNU",
}
NAMED = SMALL_FLOATS | {"bfloat16": "bf16"}


def name_element(kind: str, size: int) -> str:
    """From numpy's letter for the kind. MLIR's integers have no sign."""
    names = {"i": f"i{8 * size}", "u": f"i{8 * size}", "f": f"f{8 * size}", "b": "i1"}
    if name := (names | {"c": f"complex<f{4 * size}>"}).get(kind):
        return name
    raise ValueError("has elements that are no numbers")


def find_strides(shape: tuple[int, ...], given: Any, unit: int) -> tuple[int, ...]:
    if given is None:
        return tuple(itertools.accumulate(reversed(shape), operator.mul, initial=1))[-2::-1]
    if len(given) != len(shape):
        raise ValueError(f"has the strides {tuple(given)} for the shape {shape}")
    if any(stride % unit and size > 1 for size, stride in zip(shape, given, strict=True)):
        raise ValueError(f"has the strides {tuple(given)} in bytes, for elements of {unit}")
    return tuple(operator.index(stride // unit) for stride in given)


def check_byte_order(mark: str) -> None:
    if mark in (">!" if sys.byteorder == "little" else "<"):
        raise ValueError("has the wrong byte order")


def read_buffer(view: memoryview, find_address: Any) -> Array:
    check_byte_order(view.format[0])
    code = view.format.lstrip("@=<>!")
    kinds = {"?": "b", "Zf": "c", "Zd": "c"} | dict.fromkeys("efd", "f")
    element = name_element(
        (kinds | dict.fromkeys("bBhHiIlLqQnN", "i")).get(code, ""), view.itemsize
    )
    shape = view.shape or ()
    strides = find_strides(shape, view.strides, view.itemsize)
    return Array(find_address(view), element, shape, strides, view.readonly, False, view)


def read_interface(array: object, fields: dict[str, Any], is_on_gpu: bool) -> Array:
    code, shape = fields["typestr"], tuple(map(operator.index, fields["shape"]))
    check_byte_order(code[0])
    if fields.get("mask") is not None:
        raise ValueError("has a mask")
    # The interface has no letter for these.
    named = NAMED.get(str(getattr(array, "dtype", "")).rpartition(".")[2])
    size = int(code[2:]) if code[2:].isdigit() and int(code[2:]) else 1
    element = named or name_element(code[1], size)
    address, is_read_only = fields["data"]
    strides = find_strides(shape, fields.get("strides"), size)
    # numpy's scalars, among others, lend a copy that only the fields keep alive.
    is_read_only = bool(is_read_only) or "__ref" in fields
    owner = array, fields
    return Array(
        address, element, shape, strides, is_read_only, is_on_gpu, owner, fields.get("stream")
    )


class Tensor(ctypes.Structure):
    _fields_ = [
        ("data", ctypes.c_size_t),
        ("device_type", ctypes.c_int32),
        ("device_id", ctypes.c_int32),
        ("rank", ctypes.c_int32),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
        ("lanes", ctypes.c_uint16),
        ("shape", ctypes.POINTER(ctypes.c_int64)),
        ("strides", ctypes.POINTER(ctypes.c_int64)),
        ("byte_offset", ctypes.c_uint64),
    ]


class VersionedTensor(ctypes.Structure):
    _fields_ = [
        ("major", ctypes.c_uint32),
        ("minor", ctypes.c_uint32),
        ("context", ctypes.c_void_p),
        ("deleter", ctypes.c_void_p),
        ("flags", ctypes.c_uint64),
        ("tensor", Tensor),
    ]


get_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
# DLPack's numbers for memory of the host, pinned or not, and for CUDA's, managed or not.
IS_ON_GPU = {1: False, 3: False, 2: True, 13: True}
LEGACY_STREAM = 1


def read_dlpack(array: Any, stream: int | None) -> Array:
    """The capsule is not consumed, so it frees the tensor when it is dropped."""
    is_on_gpu = IS_ON_GPU.get(int(array.__dlpack_device__()[0]))
    if is_on_gpu is None:
        raise ValueError("is neither on the host nor on a CUDA device")
    options = {"stream": stream or LEGACY_STREAM} if is_on_gpu else {}
    try:
        capsule = array.__dlpack__(max_version=(1, 1), **options)
    except TypeError:
        capsule = array.__dlpack__(**options)
    name = get_name(capsule)
    # JAX's arrays are immutable, and do not say so here.
    is_read_only = type(array).__module__.startswith("jax")
    if name == b"dltensor":
        tensor = Tensor.from_address(get_pointer(capsule, name))
    else:
        whole = VersionedTensor.from_address(get_pointer(capsule, b"dltensor_versioned"))
        if whole.major != 1:
            raise ValueError(f"has DLPack's version {whole.major}")
        # A write to a copy would be lost.
        tensor, is_read_only = whole.tensor, is_read_only or bool(whole.flags & 3)
    if tensor.lanes != 1 or tensor.bits % 8:
        raise ValueError("has packed elements")
    named = {4: "bf16"} | dict(enumerate(SMALL_FLOATS.values(), 7))
    kind = {0: "i", 1: "u", 2: "f", 5: "c", 6: "b"}.get(tensor.code, "")
    element = named.get(tensor.code) or name_element(kind, tensor.bits // 8)
    shape = tuple(tensor.shape[k] for k in range(tensor.rank))
    strides = find_strides(shape, tensor.strides[: tensor.rank] if tensor.strides else None, 1)
    address = tensor.data + tensor.byte_offset
    return Array(address, element, shape, strides, is_read_only, is_on_gpu, capsule)


def describe(array: Any, stream: int | None = None, find_address: Any = lambda view: 0) -> Array:
    """A ValueError says what is wrong with it. `stream` is where it is about to be used."""
    if hasattr(array, "mask") and hasattr(array, "filled"):
        raise ValueError("has a mask")
    try:
        view = memoryview(array)
    except (TypeError, ValueError, BufferError):
        pass
    else:
        return read_buffer(view, find_address)
    if isinstance((fields := getattr(array, "__array_interface__", {})).get("data"), tuple):
        return read_interface(array, fields, is_on_gpu=False)
    if hasattr(array, "__dlpack__"):
        try:
            return read_dlpack(array, stream)
        except (BufferError, RuntimeError) as error:
            raise ValueError(f"cannot be exported: {error}") from error
    if hasattr(array, "__cuda_array_interface__"):
        return read_interface(array, array.__cuda_array_interface__, is_on_gpu=True)
    raise ValueError(f"is a {type(array).__name__}, which is no array")
