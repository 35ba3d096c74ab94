//===- LayoutDialect.td - Dialect, types, attributes -------*- tablegen -*-===//

#ifndef LAYOUT_DIALECT_TD
#define LAYOUT_DIALECT_TD

include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/BuiltinAttributeInterfaces.td"
include "mlir/IR/OpBase.td"

def Layout_Dialect : Dialect {
  let name = "layout";
  let cppNamespace = "::mlir::layout";
  let summary = "The CuTe layout algebra";
  let description = [{
    Layouts and morphisms are values, and constant ones are attributes. Their
    types have no parameters, so nobody has to work out a result in order to
    spell it: folding does that.

    An op folds when its operands are constant and its result is defined. An
    undefined op stays in place, and `--layout-fold` says why. Every integer is
    an `index` of 64 bits, and a type is spelled only when it is not
    `!layout.layout`.

    An op that does not fold may become a run-time check, so it is not
    speculated: no pass moves it out of a loop or a branch. It is still erased
    when unused, and merged with an equal op before it.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
  let hasCanonicalizer = 1;
  let hasConstantMaterializer = 1;
  let useDefaultTypePrinterParser = 1;
  let extraClassDeclaration = [{
    ::mlir::Attribute parseAttribute(::mlir::DialectAsmParser &parser,
                                     ::mlir::Type type) const override;
    void printAttribute(::mlir::Attribute attribute,
                        ::mlir::DialectAsmPrinter &printer) const override;

  private:
    void registerAttributes();
    void registerOperations();
  }];
}

//===----------------------------------------------------------------------===//
// Types
//===----------------------------------------------------------------------===//

def Layout_LayoutType : TypeDef<Layout_Dialect, "Layout"> {
  let mnemonic = "layout";
  let summary = "layout";
  let description = "A function from indices to offsets, or to coordinates.";
}

def Layout_MorphismType : TypeDef<Layout_Dialect, "Morphism"> {
  let mnemonic = "morphism";
  let summary = "morphism";
  let description = "A morphism of nested tuples, which encodes a layout.";
}

def Layout_LayoutOrMorphism
    : AnyTypeOf<[Layout_LayoutType, Layout_MorphismType]>;

//===----------------------------------------------------------------------===//
// Attributes
//===----------------------------------------------------------------------===//

class Layout_Parameter<string type> : AttrOrTypeParameter<type, "the value"> {
  let cppAccessorType = "const " # type # " &";
}

// The dialect parses these itself, so they always print with their full name.
// They are not typed attributes, which would print their type too.
class Layout_ValueAttr<string name, string lowerName, list<Trait> traits = []>
    : AttrDef<Layout_Dialect, name, traits> {
  let attrName = "layout." # lowerName;
  let parameters = (ins Layout_Parameter<"::mlir::layout::" # name>:$value);
  let summary = "a constant " # lowerName;
}

def Layout_LayoutAttr : Layout_ValueAttr<"Layout", "layout", [
    DeclareAttrInterfaceMethods<MemRefLayoutAttrInterface,
        ["isIdentity", "verifyLayout", "getStridesAndOffset"]>]> {
  let description = [{
    `shape:stride`, optionally after a swizzle and a base offset. As the layout of
    a memref type, it has one mode for each dimension, of that size.

    ```mlir
    %a = layout.constant #layout.layout<(4,(2,4)):(2,(1,8))>
    %b = layout.constant #layout.layout<S<3,3,3> o 64 + (8,8):(8,1)>
    %reversed = layout.constant #layout.layout<7 + 8:-1>
    %coordinates = layout.constant #layout.layout<(64,0) + (16,8):(1@1,1@0)>
    %columns = memref.alloc() : memref<4x8xf32, #layout.layout<(4,8):(1,4)>>
    ```
  }];
}

def Layout_MorphismAttr : Layout_ValueAttr<"Morphism", "morphism"> {
  let description = [{
    `domain--(targets)-->codomain`. Targets count from 1, and `*` is none.

    ```mlir
    %f = layout.constant #layout.morphism<(4,4,3)--(1,3,*)-->(4,2,4)>
    ```
  }];
}

def Layout_TupleAttr : AttrDef<Layout_Dialect, "Tuple"> {
  let attrName = "layout.tuple";
  let summary = "a nested tuple";
  let description = [{
    A shape or coordinate inside an op, seen only in the generic form:
    `#layout.tuple<(4,(?,_))>`. Each `?` stands for the op's next operand, and
    `_` is an open entry. The strides and base offset of `layout.make` may have
    a sign and an axis: `(-?, signed ?, 1 axis 0)`.
  }];
  let parameters = (ins
      Layout_Parameter<"::mlir::layout::Nested<int64_t>">:$value,
      ArrayRefParameter<"::mlir::layout::detail::Mark",
                        "one for each entry, or none if all are plain">:$marks);
  let builders = [
    AttrBuilder<(ins "::mlir::layout::Nested<int64_t>":$value), [{
      return $_get($_ctxt, std::move(value), ::llvm::ArrayRef<detail::Mark>());
    }]>,
  ];
  let genVerifyDecl = 1;
  let extraClassDeclaration = [{
    static constexpr int64_t dynamic = -1;
    static constexpr int64_t open = -2;

    static ::llvm::LogicalResult verify(
        ::llvm::function_ref<::mlir::InFlightDiagnostic()> emitError,
        ::mlir::layout::Nested<int64_t> value) {
      return verify(emitError, std::move(value), {});
    }

    /// The tuple of `entries`, nested as `profile` says, or flat without one.
    /// A null entry is open. Values are added to `operands`.
    static TupleAttr fromEntries(
        ::mlir::MLIRContext *context,
        ::llvm::ArrayRef<::mlir::OpFoldResult> entries,
        ::llvm::SmallVectorImpl<::mlir::Value> &operands,
        ::llvm::StringRef profile = "");
    /// The tuple of a static coordinate.
    static TupleAttr fromCoordinate(::mlir::MLIRContext *context,
                                    const ::mlir::layout::Coordinate &tuple);
  }];
}

//===----------------------------------------------------------------------===//
// Tensor maps
//===----------------------------------------------------------------------===//

def Layout_TensorMapType : TypeDef<Layout_Dialect, "TensorMap"> {
  let mnemonic = "tensor_map";
  let summary = "tensor map";
  let description = [{
    What a TMA copy needs to move one tile between a tensor and shared memory.
    The type has the element and the layout of that tile in shared memory, as in
    `!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (128,64):(64,1)>>`. At run
    time it is a pointer to the driver's 128 bytes in device memory.
  }];
  let parameters = (ins "::mlir::Type":$elementType, Layout_LayoutAttr:$tile);
  let assemblyFormat = "`<` $elementType `,` qualified($tile) `>`";
  let genVerifyDecl = 1;
}

#endif // LAYOUT_DIALECT_TD
