//===- Tile.td - A dialect whose op carries layouts --------*- tablegen -*-===//

include "layout/Dialect/IR/IntegerBounds.td"
include "layout/Dialect/IR/LayoutDialect.td"

def Tile_Dialect : Dialect {
  let name = "tile";
  let cppNamespace = "::tile";
  let dependentDialects = ["::mlir::layout::LayoutDialect"];
}

def Tile_CopyOp : Op<Tile_Dialect, "copy"> {
  let summary = "Copies a tensor from one layout to another, with a whole block";
  let arguments = (ins AnyMemRef:$source, Layout_LayoutAttr:$from,
                       AnyMemRef:$target, Layout_LayoutAttr:$to,
                       ConfinedAttr<I64Attr, [IntPositive]>:$threads);
  let assemblyFormat = [{
    $source `as` $from `to` $target `as` $to `threads` $threads attr-dict
    `:` type($source) `,` type($target)
  }];
}

def Tile_ExtentOp : Op<Tile_Dialect, "extent",
    [DeclareOpInterfaceMethods<Layout_IntegerBoundsOpInterface>]> {
  let summary = "A run-time size, of which the compiler knows something";
  let arguments = (ins Index:$input, I64Attr:$step, I64Attr:$max);
  let results = (outs Index:$result);
  let assemblyFormat = "$input `step` $step `max` $max attr-dict";
}
