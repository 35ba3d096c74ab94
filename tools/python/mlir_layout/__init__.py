"""The CuTe layout algebra, and GPU kernels that use it.

>>> import mlir_layout as ml
>>> a = ml.Layout((6, 10), (10, 1))
>>> a(2, 3)
23
>>> ml.zipped_divide(a, [2, 5])
Layout('((2,5),(3,2)):((10,1),(20,5))')

Every function of the calculator is here under its name. `compile` loads the compiler.
"""

from ._errors import CompileError as CompileError
from ._errors import Finding as Finding
from ._errors import KernelError as KernelError
from ._errors import KernelWarning as KernelWarning
from ._errors import LayoutError as LayoutError
from ._functions import *  # noqa: F403
from ._kernels import Kernel as Kernel
from ._kernels import LineProfile as LineProfile
from ._kernels import Module as Module
from ._kernels import Profile as Profile
from ._kernels import compile as compile
from ._pictures import Picture as Picture
from ._pictures import explain as explain
from ._pictures import show as show
from ._pictures import show_banks as show_banks
from ._pictures import show_ldmatrix as show_ldmatrix
from ._pictures import show_refinement as show_refinement
from ._pictures import show_tv as show_tv
from ._values import Dynamic as Dynamic
from ._values import Layout as Layout
from ._values import Morphism as Morphism
from ._values import Swizzle as Swizzle
from ._values import calculate as calculate
