"""A standalone kernel as an object file, which needs nothing but Python's C API and the C library.

numba's own way into a kernel goes through its runtime. This gives the kernel another: a function
that takes the tuple of arguments apart, releases the GIL, and calls it.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock
from numba.np.arrayobj import populate_array

from compilers.machine_code import ENTRY, Signature

_POINTER = ir.IntType(8).as_pointer()
_SIZES = cgutils.intp_t.as_pointer()
# What follows the object's header in numpy's `PyArrayObject`, which is part of its stable ABI.
_ARRAY_FIELDS = ir.LiteralStructType([_POINTER, ir.IntType(32), _SIZES, _SIZES])
_DATA, _, _SHAPE, _STRIDES = range(4)


@global_compiler_lock
def object_file(dispatcher: Any, signature: Signature) -> bytes:
    """The object code of a kernel for arguments with that signature, or else nothing."""
    try:
        arguments = _numba_type(signature)
        dispatcher.compile(arguments.types)
        module = llvm.parse_assembly(str(_entry(dispatcher.overloads[arguments.types], arguments)))
        module.link_in(llvm.parse_assembly(dispatcher.inspect_llvm(arguments.types)))
        return _emitted(module)
    except Exception:  # plain numba then either runs the kernel, or says what is wrong with it
        return b""


def _numba_type(signature: Signature) -> Any:
    if not isinstance(signature, tuple):
        if not issubclass(signature, int | float | np.integer | np.floating | np.bool_):
            raise TypeError(f"a standalone kernel cannot take a {signature.__name__}")
        return numba.typeof(signature())
    kind, *parts = signature
    if kind is not np.ndarray:
        return types.BaseTuple.from_types([_numba_type(each) for each in parts], kind)
    element, dimensions, is_contiguous, is_writable = parts
    layout = "C" if is_contiguous else "A"
    return types.Array(numba.from_dtype(element), dimensions, layout, readonly=not is_writable)


def _entry(compiled: Any, arguments: Any) -> ir.Module:
    context, returned = compiled.target_context, compiled.signature.return_type
    module = context.create_module(ENTRY)
    function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER]), ENTRY)
    builder = ir.IRBuilder(function.append_basic_block())
    python = context.get_python_api(builder)
    values = cgutils.unpack_tuple(builder, _unboxed(python, arguments, function.args[0]))
    with builder.if_then(python.c_api_error()):
        builder.ret(python.get_null_object())
    callee = context.declare_function(module, compiled.fndesc)
    thread = python.save_thread()
    status, result = context.call_conv.call_function(builder, callee, returned, arguments, values)
    python.restore_thread(thread)
    with builder.if_then(status.is_error):
        # numba's name for an exception stands for the class, but the C API's for a pointer to it.
        exception = builder.load(ir.GlobalVariable(module, _POINTER, "PyExc_RuntimeError"))
        python.err_set_string(exception, f"the kernel {compiled.fndesc.qualname} failed")
        builder.ret(python.get_null_object())
    builder.ret(python.from_native_value(returned, result))
    return module


def _unboxed(python: Any, kind: Any, boxed: ir.Value) -> ir.Value:
    """A Python object as numba holds it. An array is borrowed from the caller."""
    context, builder = python.context, python.builder
    if isinstance(kind, types.BaseTuple):
        items = [_unboxed(python, it, python.tuple_getitem(boxed, n)) for n, it in enumerate(kind)]
        return context.make_tuple(builder, kind, items)
    if not isinstance(kind, types.Array):
        return python.to_native_value(kind, boxed).value
    after_header = cgutils.pointer_add(builder, boxed, object.__basicsize__)
    fields = builder.load(builder.bitcast(after_header, _ARRAY_FIELDS.as_pointer()))
    shape, strides = (
        [builder.load(cgutils.gep(builder, sizes, axis)) for axis in range(kind.ndim)]
        for sizes in (builder.extract_value(fields, field) for field in (_SHAPE, _STRIDES))
    )
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(builder.extract_value(fields, _DATA), array.data.type)
    size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    populate_array(array, data, shape, strides, itemsize=size, meminfo=None)
    return array._getvalue()


def _emitted(module: llvm.ModuleRef) -> bytes:
    """The object code for this processor, or for the one that numba has been told to assume."""
    config = numba.config
    features = config.CPU_FEATURES
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=config.CPU_NAME or llvm.get_host_cpu_name(),
        features=get_host_cpu_features() if features is None else features,
        opt=3,
        reloc="pic",
        codemodel="small",
    )
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name != ENTRY:
            each.linkage = "internal"
    return machine.emit_object(module)
