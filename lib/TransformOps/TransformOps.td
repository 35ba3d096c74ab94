//===- TransformOps.td - Our passes as transform ops -------*- tablegen -*-===//

#ifndef LAYOUT_TRANSFORM_OPS_TD
#define LAYOUT_TRANSFORM_OPS_TD

include "mlir/Dialect/Transform/IR/TransformDialect.td"
include "mlir/Dialect/Transform/Interfaces/TransformInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

class Layout_TransformOp<string mnemonic, dag options, string keywords>
    : Op<Transform_Dialect, "layout." # mnemonic,
         [DeclareOpInterfaceMethods<TransformOpInterface>,
          DeclareOpInterfaceMethods<MemoryEffectsOpInterface>]> {
  let arguments = !con((ins TransformHandleTypeInterface:$target),
                       options, (ins UnitAttr:$remarks));
  let assemblyFormat = "$target oilist(" # keywords # [{ `remarks` $remarks)
    attr-dict `:` type($target)
  }];
  let extraClassDefinition = [{
    void $cppClass::getEffects(
        ::llvm::SmallVectorImpl<::mlir::MemoryEffects::EffectInstance> &effects) {
      onlyReadsHandle(getTargetMutable(), effects);
      modifiesPayload(effects);
    }
  }];
}

def LayoutRaiseOp : Layout_TransformOp<"raise", (ins UnitAttr:$verify),
                                       "`verify` $verify |"> {
  let summary = "Raise index arithmetic to layouts";
  let description = [{
    Does what `--layout-raise` does, to each function or module of the handle.
    Any other target is a silenceable failure. `verify` and `remarks` are the
    options of that pass.
  }];
}

def LayoutAssignSwizzlesOp : Layout_TransformOp<"assign_swizzles", (ins), ""> {
  let summary = "Swizzle shared buffers";
  let description = [{
    Does what `--layout-assign-swizzles` does, to the buffers that are declared
    inside the target. That may be one `gpu.launch`, or any op around kernels.
  }];
}

def LayoutLowerOp : Layout_TransformOp<"lower",
    (ins UnitAttr:$no_checks, UnitAttr:$debug_checks),
    "`no_checks` $no_checks | `debug_checks` $debug_checks |"> {
  let summary = "Lower layouts to index arithmetic";
  let description = [{
    Does what `--convert-layout-to-arith` does, to each function or module of
    the handle. Any other target is a silenceable failure, and so is a function
    that shares a layout or a tensor map with other code: lower its module
    instead. Then no target is changed. An error of the lowering is a definite
    failure. `no_checks` is the pass's `checks=false`, and `debug_checks` adds
    its checks with or without that.
  }];
}

#endif // LAYOUT_TRANSFORM_OPS_TD
