"""A numpy array, seen through a layout."""

import importlib
from typing import Any

from ._errors import LayoutError
from ._values import Layout, call


def view_through(layout: Layout, array: object) -> Any:
    numpy = importlib.import_module("numpy")
    flat = numpy.asarray(array)
    if flat.ndim != 1:
        raise LayoutError(f"a view needs a flat array, not one of the shape {flat.shape}")
    first = call("offset", (layout,))
    if "?" in str(layout) or not isinstance(first, int):
        raise LayoutError(f"a view needs a static layout that gives integers, not {layout}")
    plain = Layout(layout.shape, layout.stride)
    entries = call("flatten", (plain,))
    lowest = first + sum(
        min(0, (n - 1) * d) for n, d in zip(entries.shape, entries.stride, strict=True)
    )
    if lowest < 0 or call("cosize", (layout,)) > flat.size:
        raise LayoutError(f"{layout} leaves an array of {flat.size} elements", "undefined")
    modes = [call("coalesce", (mode,)) for mode in plain]
    shape = [call("size", (mode,)) for mode in modes]
    is_strided = not str(layout).startswith("S") and all(type(m.shape) is int for m in modes)
    if is_strided and not flat.dtype.hasobject:
        strides = [mode.stride * flat.strides[0] for mode in modes]
        # Not every dtype has a name in the array interface, which this goes through.
        raw = flat[first:].view(f"V{flat.itemsize}")
        return numpy.lib.stride_tricks.as_strided(raw, shape, strides).view(flat.dtype)
    copy = flat[numpy.asarray(layout.offsets())].reshape(shape, order="F")
    copy.flags.writeable = False
    return copy
