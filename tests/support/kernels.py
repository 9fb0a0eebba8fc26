"""Which kernels this process has compiled or loaded."""

import sys

import numba


def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("keelwatch.")]
    kernels = {value for module in modules for value in vars(module).values() if numba.extending.is_jitted(value)}
    return {(kernel.__name__, signature) for kernel in kernels for signature in kernel.signatures}
