"""Named arrays and numbers that a kernel receives as a single pointer.

Numba passes a tuple of arrays as several words an array, and counts references to each at every
call. A struct keeps its addresses in one table instead, so that small kernels cost nothing to call
and compile quickly. Inside a kernel an array can only be indexed, as `a[i]` or `a[i][j]`, with no
negative index and no check of bounds; `NUMBA_DISABLE_JIT=1` runs the same code with checks.
"""

from typing import Annotated, Any, get_args, get_type_hints

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], "int64", 1]
Floats = Annotated[NDArray[np.float64], "float64", 1]
IntRows = Annotated[NDArray[np.int64], "int64", 2]
FloatRows = Annotated[NDArray[np.float64], "float64", 2]
FlagRows = Annotated[NDArray[np.uint8], "uint8", 2]

NUMBERS = {int: types.int64, bool: types.int64, float: types.float64}


class KernelStruct:
    """Subclasses list their fields as annotations. Numbers start at zero and may be reassigned."""

    _hints: dict[str, Any]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        cls._hints = {name: hint for name, hint in hints.items() if not name.startswith("_")}
        fields = {name: _numba_type(hint) for name, hint in cls._hints.items()}
        # Numba tells types apart by name alone.
        name = f"{cls.__module__}.{cls.__qualname__}"
        cls._numba_type_ = _StructType(name, fields)  # type: ignore[attr-defined]
        for slot, (name, hint) in enumerate(cls._hints.items()):
            if hint in NUMBERS:
                setattr(cls, name, _number(slot, hint))

    def __init__(self, **values: Any) -> None:
        self._table = np.zeros(len(self._hints), np.int64)
        self._address = self._table.ctypes.data
        self._row_addresses: list[NDArray[np.int64]] = []
        for slot, (name, hint) in enumerate(self._hints.items()):
            if hint in NUMBERS:
                setattr(self, name, values.pop(name, 0))
            else:
                self._table[slot] = self._hold(name, hint, values.pop(name))
        if values:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(values)}")

    def _hold(self, name: str, hint: Any, value: Any) -> int:
        """Keep an array or a struct alive, and return the address by which kernels reach it."""
        if isinstance(value, KernelStruct):
            setattr(self, name, value)
            return value._address
        _, dtype, dimensions = get_args(hint)
        array = np.ascontiguousarray(value, dtype)
        if array.ndim != dimensions:
            raise TypeError(f"{name} must have {dimensions} dimensions")
        setattr(self, name, array)
        if dimensions == 1:
            return array.ctypes.data
        rows = array.ctypes.data + array.strides[0] * np.arange(len(array), dtype=np.int64)
        self._row_addresses.append(rows)
        return rows.ctypes.data


def compile_for(kernel: Any, *parameters: type) -> None:
    """Compile a kernel for these structs and numbers without calling it."""
    if not config.DISABLE_JIT:  # type: ignore[attr-defined]
        kernel.compile(tuple(map(_numba_type, parameters)))


def _number(slot: int, kind: type) -> property:
    dtype = np.float64 if kind is float else np.int64

    def read(struct: KernelStruct) -> Any:
        return kind(struct._table.view(dtype)[slot])

    def write(struct: KernelStruct, value: Any) -> None:
        struct._table.view(dtype)[slot] = value

    return property(read, write)


def _numba_type(hint: Any) -> Any:
    if hint in NUMBERS:
        return NUMBERS[hint]
    if not get_args(hint):
        return hint._numba_type_
    _, dtype, dimensions = get_args(hint)
    row = types.CPointer(getattr(types, dtype))
    return row if dimensions == 1 else types.CPointer(row)


class _StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(name)


register_model(_StructType)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:  # type: ignore[override]
        return struct.fields.get(name)


def _slot(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    offset = ir.IntType(64)(8 * list(struct.fields).index(name))
    pointer = context.get_value_type(struct.fields[name]).as_pointer()
    return builder.bitcast(builder.gep(table, [offset]), pointer)


@lower_getattr_generic(_StructType)
def _read(context: Any, builder: Any, struct: _StructType, table: Any, name: str) -> Any:
    value = builder.load(_slot(context, builder, struct, table, name))
    if not isinstance(struct.fields[name], types.Number):
        # Addresses never change, so LLVM may keep them in registers across stores.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_StructType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (table, value) = signature.args, arguments
    value = context.cast(builder, value, given, struct.fields[name])
    builder.store(value, _slot(context, builder, struct, table, name))


@unbox(_StructType)
def _unbox(_: _StructType, struct: Any, unboxer: Any) -> NativeValue:
    address = unboxer.pyapi.object_getattr_string(struct, "_address")
    table = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(table)
