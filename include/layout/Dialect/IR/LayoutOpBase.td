//===- LayoutOpBase.td - Base classes of the ops -----------*- tablegen -*-===//

#ifndef LAYOUT_OP_BASE_TD
#define LAYOUT_OP_BASE_TD

include "layout/Dialect/IR/LayoutDialect.td"
include "layout/Dialect/IR/LayoutInterfaces.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/Interfaces/InferIntRangeInterface.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Layout_Count : ConfinedAttr<I64Attr, [IntNonNegative]>;
def Layout_SwizzleAttr : ConfinedAttr<DenseI64ArrayAttr, [DenseArrayCount<3>]>;

def Layout_Buffer : ConfinedType<AnyMemRef, [Or<[HasStridesPred, CPred<[{
    ::llvm::isa<::mlir::layout::LayoutAttr>(
        ::llvm::cast<::mlir::MemRefType>($_self).getLayout())}]>]>],
    "strided memref, or one with a #layout.layout", "::mlir::MemRefType">;

defvar Layout_Fragment = FixedVectorOfAnyRank<[AnyType]>;

defvar Layout_NamesResults =
    DeclareOpInterfaceMethods<OpAsmOpInterface, ["getAsmResultNames"]>;
// A layout operand has no range, which the plain method would wait for.
defvar Layout_InfersRange = DeclareOpInterfaceMethods<
    InferIntRangeInterface, ["inferResultRangesFromOptional"]>;
defvar Layout_KeepsType = AllTypesMatch<["input", "result"]>;

def Layout_StaysGuardedImpl : NativeOpTrait<"StaysGuarded"> {
  let cppNamespace = "::mlir::layout::detail";
}
// In place of `Pure`, for an op that may become a check or states a fact.
def Layout_StaysGuarded : TraitList<[
    ConditionallySpeculatable, MemoryEffectsOpInterface,
    Layout_StaysGuardedImpl]>;

class Layout_Op<string mnemonic, list<Trait> traits = []>
    : Op<Layout_Dialect, mnemonic, traits>;

// `patterns` lists the arguments of the function as C++ attributes.
class Layout_AlgebraOp<string mnemonic, string patterns, list<Trait> traits,
                       bit hasManyResults = 0>
    : Layout_Op<mnemonic, traits # [
        Layout_StaysGuarded, Layout_NamesResults,
        DeclareOpInterfaceMethods<Layout_AlgebraOpInterface>]> {
  string resultName = mnemonic;
  let hasFolder = 1;
  let hasVerifier = 1;
  let extraClassDefinition = [{
    ::llvm::SmallVector<::mlir::Attribute, 4> $cppClass::getArgumentPatterns() {
      return }] # patterns # [{;
    }
    void $cppClass::getAsmResultNames(::mlir::OpAsmSetValueNameFn setName) {
      if (getOperation()->getNumResults() > 0)
        setName(getOperation()->getResult(0), "}] # resultName # [{");
    }
    ::llvm::LogicalResult $cppClass::verify() {
      return detail::verifyAlgebraOp(getOperation());
    }
  }] # !if(hasManyResults, [{
    ::llvm::LogicalResult $cppClass::fold(
        FoldAdaptor adaptor,
        ::llvm::SmallVectorImpl<::mlir::OpFoldResult> &results) {
      return detail::foldAlgebraOp(getOperation(), adaptor.getOperands(),
                                   results);
    }
  }], [{
    ::mlir::OpFoldResult $cppClass::fold(FoldAdaptor adaptor) {
      return detail::foldAlgebraOp(getOperation(), adaptor.getOperands());
    }
  }]);
}

// The end of an op's syntax: the type of `$input`, if there is a choice.
class Layout_Tail<TypeConstraint input> {
  string format = !if(!eq(input, Layout_LayoutOrMorphism),
                      " attr-dict `` custom<InputType>(type($input))",
                      " attr-dict");
}

class Layout_UnaryOp<string mnemonic, TypeConstraint input,
                     TypeConstraint result, list<Trait> traits = []>
    : Layout_AlgebraOp<mnemonic, "{nullptr}", traits> {
  let arguments = (ins input:$input);
  let results = (outs result:$result);
  let assemblyFormat = "$input" # Layout_Tail<input>.format;
}

class Layout_BinaryOp<string mnemonic, TypeConstraint input,
                      list<Trait> traits = [], bit hasManyResults = 0>
    : Layout_AlgebraOp<mnemonic, "{nullptr, nullptr}", traits, hasManyResults> {
  let arguments = (ins input:$input, input:$other);
  let assemblyFormat = "$input `,` $other" # Layout_Tail<input>.format;
}

// An operand and an integer attribute.
class Layout_PickOp<string mnemonic>
    : Layout_AlgebraOp<mnemonic, "{nullptr, getIndexAttr()}",
                       [Layout_KeepsType]> {
  let arguments = (ins Layout_LayoutOrMorphism:$input, Layout_Count:$index);
  let results = (outs Layout_LayoutOrMorphism:$result);
  let assemblyFormat =
      "$input `,` $index" # Layout_Tail<Layout_LayoutOrMorphism>.format;
}

// An operand and a constant tuple.
class Layout_TupleOp<string mnemonic, TypeConstraint input>
    : Layout_AlgebraOp<mnemonic, "{nullptr, getTupleAttr()}",
                       !if(!eq(input, Layout_LayoutOrMorphism),
                           [Layout_KeepsType], []<Trait>)> {
  let arguments = (ins input:$input, Layout_TupleAttr:$tuple);
  let results = (outs input:$result);
  let assemblyFormat =
      "$input `,` custom<StaticTuple>($tuple)" # Layout_Tail<input>.format;
}

// An operand and a coordinate in brackets.
class Layout_IndexedOp<string mnemonic, TypeConstraint input,
                       list<Trait> traits = [], bit hasManyResults = 0>
    : Layout_AlgebraOp<mnemonic, "{nullptr, getCoordinateAttr()}", traits,
                       hasManyResults> {
  let arguments = (ins input:$input, Layout_TupleAttr:$coordinate,
                       Variadic<Index>:$indices);
  let assemblyFormat = "$input `` custom<Coordinate>($coordinate, $indices)" #
      Layout_Tail<input>.format #
      !if(hasManyResults, " `` custom<IndexResults>(type($results))", "");
}

// The builders of an op without its last attribute, which is optional. `names`
// lists the `parameters`, which are all that come before `extend`.
class Layout_ShortBuilders<dag parameters, string names> {
  list<OpBuilder> builders = !listflatten(!foreach(extend,
      [(ins "::mlir::UnitAttr":$extend), (ins CArg<"bool", "false">:$extend)], [
    OpBuilder<!con(parameters, extend),
      "build($_builder, $_state, " # names # ", extend, TupleAttr());">,
    OpBuilder<!con((ins "::mlir::Type":$result), parameters, extend),
      "build($_builder, $_state, result, " # names # ", extend, TupleAttr());">,
    OpBuilder<!con((ins "::mlir::TypeRange":$types), parameters, extend),
      "build($_builder, $_state, types, " # names # ", extend, TupleAttr());">
  ]));
}

// A builder without the op's last attribute, which is optional. It passes on the
// parameters of `head` and of `rest`.
class Layout_BuilderWithout<string attribute, dag head, dag rest>
    : OpBuilder<!con(head, rest), "build($_builder, $_state, " # !interleave(
          !foreach(k, !range(!size(!con(head, rest))),
                   !getdagname(!con(head, rest), k)), ", ") #
          ", " # attribute # "());">;

// The tiler is the one operand in `parts`, unless the attribute `tiler` spells
// it out: an array for `[...]`, a unit for `_`, an integer, a layout, or the
// type of the next operand.
class Layout_TilerOp<string mnemonic,
                     TypeConstraint input = Layout_LayoutOrMorphism>
    : Layout_AlgebraOp<mnemonic, "{nullptr, getTilerAttr()}",
                       !if(!eq(input, Layout_LayoutOrMorphism),
                           [Layout_KeepsType], []<Trait>)> {
  let arguments = (ins input:$input, Variadic<AnyType>:$parts,
                       OptionalAttr<AnyAttr>:$tiler, UnitAttr:$extend);
  let results = (outs input:$result);
  let assemblyFormat = !if(!eq(input, Layout_LayoutOrMorphism), [{
    $input `,` custom<TilerOrMorphism>($tiler, $parts, type($parts),
                                       type($input))
  }], [{
    $input `,` custom<Tiler>($tiler, $parts, type($parts))
  }]) # "(`extend` $extend^)? attr-dict";
  let builders = [
    OpBuilder<(ins "::mlir::Value":$input, "::mlir::Value":$tiler,
                   CArg<"bool", "false">:$extend), [{
      build($_builder, $_state, input.getType(), input,
            ::mlir::ValueRange(tiler), ::mlir::Attribute(), extend);
    }]>,
    OpBuilder<(ins "::mlir::Value":$input,
                   "const ::mlir::layout::Tiler &":$tiler,
                   CArg<"bool", "false">:$extend), [{
      build($_builder, $_state, input.getType(), input, ::mlir::ValueRange(),
            detail::makeTilerAttr($_builder.getContext(), tiler), extend);
    }]>,
  ];
}

#endif // LAYOUT_OP_BASE_TD
