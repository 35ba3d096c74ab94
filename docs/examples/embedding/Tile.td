//===- Tile.td - A dialect whose op carries layouts --------*- tablegen -*-===//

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
