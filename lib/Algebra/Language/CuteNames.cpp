//===- CuteNames.cpp - CuTe's names for types and atoms -------------------===//

#include "Algebra/Gpu/SharedTiles.h"
#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// An element, by all of its names. The first is that of an atom.
struct ElementType {
  uint64_t bits;
  std::array<StringRef, 6> names;
};
} // namespace

static constexpr ElementType elementTypes[] = {
    {1, {"u1", "i1", "uint1b_t", "uint1_t"}},
    {2, {"s2", "i2", "u2", "int2b_t", "uint2b_t"}},
    {4, {"s4", "i4", "int4b_t", "int4_t", "Int4"}},
    {4, {"u4", "uint4b_t", "uint4_t"}},
    {4, {"e2m1", "f4E2M1FN", "float_e2m1_t", "Float4E2M1FN"}},
    {8, {"s8", "i8", "int8_t", "Int8"}},
    {8, {"u8", "uint8_t", "Uint8"}},
    {8, {"e4m3", "f8E4M3FN", "float_e4m3_t", "Float8E4M3FN"}},
    {8, {"e5m2", "f8E5M2", "float_e5m2_t", "Float8E5M2"}},
    {8, {"ue8m0", "f8E8M0FNU", "float_ue8m0_t", "Float8E8M0FNU"}},
    {16, {"i16", "u16", "int16_t", "uint16_t", "Int16", "Uint16"}},
    {16, {"f16", "half_t", "half", "Float16"}},
    {16, {"bf16", "bfloat16_t", "BFloat16", "nv_bfloat16"}},
    {32, {"i32", "u32", "int32_t", "uint32_t", "Int32", "Uint32"}},
    {32, {"f32", "float", "Float32"}},
    {32, {"tf32", "tfloat32_t", "TFloat32"}},
    {64, {"i64", "u64", "int64_t", "uint64_t", "Int64", "Uint64"}},
    {64, {"f64", "double", "Float64"}},
    {128, {"i128", "uint128_t"}}};

static constexpr StringRef sharedAtoms[] = {
    "Layout_K_INTER_Atom", "Layout_K_SW32_Atom",   "Layout_K_SW64_Atom",
    "Layout_K_SW128_Atom", "Layout_MN_INTER_Atom", "Layout_MN_SW32_Atom",
    "Layout_MN_SW64_Atom", "Layout_MN_SW128_Atom"};
static constexpr StringRef dslAtoms[] = {"MmaF16BF16Op", "MmaF8Op", "MmaFP8Op",
                                         "MmaI8Op", "MmaTF32Op"};

/// Names of CuTe's that have no meaning here, by how they begin.
static constexpr std::pair<StringRef, StringRef> refusedNames[] = {
    {"make_tiled_copy_", "for ldmatrix see ldmatrix_rows, and otherwise the "
                         "product's own partition"},
    {"partition_fragment_", "a fragment has the shape of the partition"},
    {"make_fragment_", "a fragment has the shape of the partition"},
    {"get_layout",
     "mma_a, mma_b, mma_c and copy_layout give thread-value layouts"},
    {"UniversalFMA", "for a product of scalars, see local_partition"},
    {"MmaUniversalOp", "for a product of scalars, see local_partition"},
    {"DescriptorIterator", "see matrix_descriptor"},
    {"threadIdx", "write the number of a thread"}};

Error Parser::refuseCuteName(StringRef name) {
  for (auto [start, advice] : refusedNames)
    if (name.starts_with(start))
      return withNote(
          malformed("CuTe's '", name.take_front(80), "' is not supported"),
          advice.str());
  return Error::success();
}

static Datum makeWord(uint64_t value, StringRef word) {
  Datum datum(value);
  datum.word = word;
  return datum;
}

static const ElementType *findElementType(StringRef name) {
  const ElementType *found =
      llvm::find_if(elementTypes, [&](const ElementType &type) {
        return llvm::is_contained(type.names, name);
      });
  return name.empty() || found == std::end(elementTypes) ? nullptr : found;
}

void Parser::listCuteWords(llvm::function_ref<void(StringRef)> take) {
  for (const ElementType &type : elementTypes)
    llvm::for_each(
        llvm::make_filter_range(type.names, std::not_fn(&StringRef::empty)),
        take);
  llvm::for_each(sharedAtoms, take);
  llvm::for_each(dslAtoms, take);
  for (StringRef name :
       {"k_major", "mn_major", "Shape", "Stride", "Layout", "Tile", "Swizzle",
        "MMA_Atom", "Copy_Atom", "TiledMMA", "make_mma_atom", "make_copy_atom",
        "make_smem_layout_atom"})
    take(name);
}

/// Reads the element of a `kind` such as `K_SW128`.
Expected<Datum> Parser::parseSharedAtom(StringRef kind, StringRef close) {
  if (!llvm::is_contained(sharedAtoms, text("Layout_", kind, "_Atom")))
    return malformed("the atoms of shared memory are K or MN with INTER, SW32, "
                     "SW64 or SW128, not '",
                     kind.take_front(80), '\'');
  if (acceptName("element_type"))
    LAYOUT_CHECK(expect("="));
  llvm::SaveAndRestore isElement(typeDepth, 0U);
  LAYOUT_TRY(element, parseExpression());
  LAYOUT_CHECK(expect(close));
  accept("{}");
  const ElementType *type = findElementType(element.word);
  if (!type)
    return malformed(element, " is no type of an element");
  uint64_t bytes = 0;
  kind.split("SW").second.consumeInteger(10, bytes);
  uint64_t row = 8 * std::max(bytes, chunkBytes) / type->bits;
  bool isK = kind.starts_with("K");
  return findSharedLayout(
      type->bits, isK ? Major::K : Major::MN,
      Tuple::flat({isK ? rowsOfBlock : row, isK ? row : rowsOfBlock}), bytes);
}

/// Only the first type, the shape and the source of A matter to its layouts.
Expected<Datum> Parser::parseDslAtom(StringRef name) {
  LAYOUT_CHECK(expect("("));
  const ElementType *type = nullptr;
  std::optional<Tuple> shape;
  bool sharesA = false;
  LAYOUT_CHECK(parseItems(")", [&]() -> Error {
    StringRef key = peekName();
    if (!key.empty() &&
        skipBlanks(rest.drop_front(key.size())).starts_with("=")) {
      accept(key);
      accept("=");
    } else {
      key = "";
    }
    if (acceptName("OperandSource")) {
      sharesA = accept(".SMEM");
      return sharesA ? Error::success() : expect(".RMEM");
    }
    LAYOUT_TRY(value, parseExpression());
    if (!type && key != "acc_dtype")
      type = findElementType(value.word);
    if (std::optional<Tuple> own = value.asTuple(); own && own->length() == 3)
      shape = own;
    return Error::success();
  }));
  if (name == "MmaTF32Op")
    type = findElementType("tf32");
  if (!type || !shape)
    return malformed(
        name, " takes the types of its operands and the shape (m, n, k)");
  return Atom::get(text('m', (*shape)[0], 'n', (*shape)[1], 'k', (*shape)[2],
                        '_', type->names.front(), sharesA ? "_ss" : ""));
}

Expected<Datum> Parser::parseCopyAtom() {
  LAYOUT_TRY(inside, takeBrackets());
  accept("{}");
  for (StringRef mark : {"LDSM", "STSM", "LdMatrix", "StMatrix", "MOVM"})
    if (inside.contains(mark))
      return withNote(
          malformed("a tiled copy by ldmatrix or stmatrix is not supported"),
          "ldmatrix_rows gives the row that each thread names");
  for (StringRef mark : {"TMA", "TMEM", "Bulk", "BULK", "tcgen05"})
    if (inside.contains(mark))
      return withNote(malformed("only a tiled copy in which each thread moves "
                                "its own values is supported"),
                      "for TMA, see tensor_map");
  return Tiled{Tiled::CopyAtom};
}

/// `Tensor<ViewEngine<...>, Layout<...>>`
Expected<Datum> Parser::parseTensorType() {
  LAYOUT_CHECK(expect("<"));
  rest = rest.drop_front(peekName().size());
  LAYOUT_TRY(engine, takeBrackets());
  if (engine.contains("Swizzle"))
    return withNote(malformed("the type of a swizzled pointer is not read"),
                    "paste what print() gives for the tensor");
  LAYOUT_CHECK(expect(","));
  LAYOUT_TRY(layout, parseLayoutOperand("an engine"));
  LAYOUT_CHECK(expect(">"));
  return layout;
}

Expected<std::optional<Datum>> Parser::parseCuteName(StringRef name) {
  using Found = Expected<std::optional<Datum>>;
  auto found = [](Expected<Datum> datum) -> Found {
    if (!datum)
      return datum.takeError();
    return std::optional(std::move(*datum));
  };
  bool isInteger =
      llvm::is_contained({"int", "long", "unsigned", "size_t"}, name);
  if (isInteger || (typeDepth > 0 && llvm::is_contained({"int32_t", "uint32_t",
                                                         "int64_t", "uint64_t"},
                                                        name))) {
    while (acceptName("int") || acceptName("long"))
      continue;
    if (!environment->unknowns)
      return malformed(name, " is a run-time value, which cannot be used here");
    return found(environment->unknowns->get("", std::nullopt, source));
  }
  if (const ElementType *type = findElementType(name)) {
    accept("{}");
    return makeWord(type->bits, *llvm::find(type->names, name));
  }
  if ((name == "Major" && accept("::")) ||
      (name == "OperandMajorMode" && accept(".")))
    name = acceptName("K") ? "k_major" : acceptName("MN") ? "mn_major" : name;
  if (name == "k_major")
    return makeWord(uint64_t(Major::K), "k_major");
  if (name == "mn_major")
    return makeWord(uint64_t(Major::MN), "mn_major");
  if (Atom::resembles(name)) {
    LAYOUT_TRY(atom, Atom::get(name));
    // The major modes and signs change no thread's elements.
    if (peek() == '<')
      LAYOUT_CHECK(takeBrackets().takeError());
    if (!accept("{}"))
      accept("()");
    return Datum(atom);
  }
  if (llvm::is_contained(sharedAtoms, name) && accept("<"))
    return found(parseSharedAtom(
        name.drop_front(strlen("Layout_")).drop_back(strlen("_Atom")), ">"));
  if (name == "make_smem_layout_atom" && accept("(")) {
    if (acceptName("kind"))
      LAYOUT_CHECK(expect("="));
    if (acceptName("SmemLayoutAtomKind"))
      LAYOUT_CHECK(expect("."));
    StringRef kind = peekName();
    rest = rest.drop_front(kind.size());
    LAYOUT_CHECK(expect(","));
    return found(parseSharedAtom(kind, ")"));
  }
  if (llvm::is_contained(dslAtoms, name))
    return found(parseDslAtom(name));
  if (llvm::is_contained({"Copy_Atom", "make_copy_atom"}, name))
    return found(parseCopyAtom());
  if (name == "Tensor" && peek() == '<')
    return found(parseTensorType());
  if (llvm::is_contained({"R", "Ratio"}, name) && peek() == '<')
    return malformed("fractional strides, such as R<1,2>, are not supported");
  bool isConstant = llvm::is_contained({"constant", "integral_constant"}, name);
  if (isConstant ||
      llvm::is_contained({"MMA_Atom", "MMA_Traits", "make_mma_atom"}, name)) {
    bool isCall = name.starts_with("make_");
    LAYOUT_CHECK(expect(isCall ? "(" : "<"));
    if (isConstant) {
      rest = rest.drop_until([](char c) { return c == ','; });
      LAYOUT_CHECK(expect(","));
    }
    LAYOUT_TRY(value, parseExpression());
    LAYOUT_CHECK(expect(isCall ? ")" : ">"));
    accept("{}");
    return std::move(value);
  }
  return std::nullopt;
}
