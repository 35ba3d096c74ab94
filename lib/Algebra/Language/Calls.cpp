//===- Calls.cpp - Names and calls, as C++ and Python spell them ----------===//

#include "Algebra/Language/Parser.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Error Parser::unknownName(StringRef name) {
  LAYOUT_CHECK(refuseCuteName(name));
  StringRef closest;
  unsigned distance = std::min<size_t>(name.size() / 3 + 1, 4) + 1;
  auto consider = [&](StringRef known) {
    unsigned own = name.edit_distance_insensitive(known, true, distance);
    if (own < distance || (own == distance && known < closest)) {
      closest = known;
      distance = own;
    }
  };
  for (const Function &function : getFunctions())
    consider(function.name);
  for (auto [alias, own] : getAliases())
    consider(alias);
  listCuteWords(consider);
  for (StringRef known : environment->names.keys())
    consider(known);
  Error error = malformed("unknown ", peek() == '(' ? "function '" : "name '",
                          name.take_front(80), '\'');
  if (closest.empty() || closest == name || distance >= name.size())
    return error;
  return withNote(std::move(error), text("did you mean '", closest, "'?"));
}

static Expected<Datum> callNamed(StringRef name, ArrayRef<Datum> values) {
  return call(*findFunction(name), {values});
}

/// Where an argument with this Python keyword goes, after those without one.
static unsigned rankKeyword(StringRef keyword) {
  return llvm::StringSwitch<unsigned>(keyword)
      .Cases(
          {"input", "layout", "shape", "block", "atom", "target", "op_or_atom"},
          1)
      .Cases({"stride", "tiler", "target_profile", "trg_shape", "cotarget",
              "begin", "atom_layout_mnk", "thr_layout"},
             2)
      .Cases(
          {"coord", "order", "index", "end", "permutation_mnk", "val_layout"},
          3)
      .Case("proj", 4)
      .Default(0);
}

Error Parser::parseArguments(Call &call, StringRef close, size_t start) {
  SmallVector<unsigned> ranks;
  size_t bytes = 0;
  auto tooMany = [&] {
    return withPosition(fail(ErrorKind::Limit, "the arguments of ", call.name,
                             " pass the limit of ", limits::entries,
                             " entries"),
                        start);
  };
  auto parseIndices = [&] {
    return parseItems("]", [&, &indices = call.indices.emplace()]() -> Error {
      LAYOUT_TRY(index, parseInteger());
      indices.emplace_back(index);
      return indices.size() > limits::entries ? tooMany() : Error::success();
    });
  };
  return parseItems(close, [&]() -> Error {
    StringRef word = peekName();
    if (acceptName("extend")) {
      call.fit = Fit::Extend;
      return Error::success();
    }
    if (llvm::is_contained(
            {"LayoutLeft", "GenColMajor", "LayoutRight", "GenRowMajor"},
            word)) {
      accept(word);
      accept("{}");
      call.isRowMajor = word == "LayoutRight" || word == "GenRowMajor";
      return Error::success();
    }
    unsigned rank = 0;
    if (!word.empty() &&
        skipBlanks(rest.drop_front(word.size())).starts_with("=")) {
      rank = rankKeyword(word);
      if (rank == 0 && word != "mode")
        return withPosition(
            malformed("unknown keyword '", word.take_front(80), '\''),
            position());
      accept(word);
      accept("=");
      if (word == "mode")
        return accept("[") ? parseIndices() : unexpected("'['");
    }
    if (call.name == "select" && !call.values.empty() && accept("["))
      return parseIndices();
    // The bits of a descriptor may pass what an integer holds.
    if (uint64_t bits = 0;
        call.name == "descriptor_layout" && call.values.size() == 3) {
      acceptName("i64");
      StringRef after = skipBlanks(rest);
      if (!after.consumeInteger(10, bits) && bits > Leaf::max) {
        rest = after;
        call.values.emplace_back(Fields{{}, bits});
        ranks.push_back(0);
        return Error::success();
      }
    }
    LAYOUT_TRY(value, parseExpression());
    // A short name can stand for a large value.
    if (call.values.size() > 2)
      bytes += text(value).size();
    if (call.values.size() == limits::entries || bytes > limits::textLength)
      return tooMany();
    unsigned *place = llvm::upper_bound(ranks, rank);
    call.values.insert(call.values.begin() + (place - ranks.begin()),
                       std::move(value));
    ranks.insert(place, rank);
    return Error::success();
  });
}

//===----------------------------------------------------------------------===//
// CuTe's forms of a call
//===----------------------------------------------------------------------===//

/// `append<3>(x)` adds modes, by default `1:0`, until there are three.
static Expected<Datum> padToRank(StringRef name, std::vector<Datum> values,
                                 const Datum &wanted) {
  if (values.size() == 1)
    values.push_back(llvm::cantFail(Layout::get(Tree({1, 0}))));
  LAYOUT_TRY(rank, callNamed("rank", values.front()));
  std::optional<Leaf> goal = wanted.asLeaf();
  if (!goal || !proved(atMost(*rank.asLeaf(), *goal)) ||
      !proved(atMost(*goal, limits::depth)))
    return undefined("cannot pad ", values.front(), " to the rank ", wanted);
  for (uint64_t k = rank.asLeaf()->getValue(); k < goal->getValue(); ++k) {
    LAYOUT_TRY(longer, callNamed(name, values));
    values.front() = std::move(longer);
  }
  return values.front();
}

/// The order of the modes of `shape` that makes the last or the first fastest.
static Tuple majorOrder(const Datum &shape, bool isRowMajor) {
  size_t rank = shape.asTuple().value_or(Tuple()).rank();
  SmallVector<Leaf> order;
  for (size_t k = 0; k < rank; ++k)
    order.push_back(isRowMajor ? rank - k : k);
  return Tuple::flat(order);
}

Expected<Datum> Parser::evaluate(Call given) {
  auto &[name, values, fit, indices, isRowMajor] = given;
  if (isRowMajor && name == "make_layout" && values.size() == 1)
    name = *isRowMajor ? "row_major" : "column_major";
  else if (isRowMajor && name == "tile_to_shape" && values.size() == 2)
    values.emplace_back(majorOrder(values[1], *isRowMajor));
  else if (isRowMajor)
    return malformed(name, " does not take LayoutLeft or LayoutRight here");

  if (const auto *tiled = name == "size" && values.size() == 1 && !indices
                              ? values.front().getIf<Tiled>()
                              : nullptr)
    return countThreads(*tiled);
  if (indices && !values.empty()) {
    if (llvm::is_contained({"mode", "layout", "size", "cosize", "shape",
                            "stride", "rank", "depth"},
                           name)) {
      for (const Datum &index : *indices) {
        LAYOUT_TRY(part, callNamed("mode", {values.front(), index}));
        values.front() = std::move(part);
      }
      if ((name == "mode" || name == "layout") && values.size() == 1)
        return std::move(values.front());
    } else if (name == "select") {
      LAYOUT_TRY(list, callNamed("concat", *indices));
      values.push_back(std::move(list));
    } else if ((name == "append" || name == "prepend") &&
               indices->size() == 1) {
      return padToRank(name, std::move(values), indices->front());
    } else if ((name == "upcast" || name == "downcast") &&
               indices->size() == 1) {
      values.insert(values.end(), {Leaf(1), indices->front()});
      if (std::exchange(name, "recast") == "downcast")
        std::swap(values.back(), values.end()[-2]);
    } else if (llvm::is_contained({"take", "group", "replace"}, name)) {
      values.insert(values.begin() + 1, indices->begin(), indices->end());
    } else {
      return malformed(name, " takes no modes in angle brackets");
    }
  }
  const Function *function = findFunction(name);
  if (!function)
    return malformed(
        name, " needs an integer in angle brackets and an argument, as in ",
        name, "<1>(a)");
  if (llvm::is_contained({"apply", "apply_coord", "slice", "crd2idx", "idx2crd",
                          "index_to_coord", "offset_to_coord", "local_tile",
                          "local_partition", "in_bounds", "inside"},
                         function->name))
    for (const Datum &value : values)
      if (!value.getIf<Layout>())
        Unknowns::admitZero(value);
  if (environment->trace)
    *environment->trace = {};
  return call(*function, {values, fit, environment->trace});
}

/// The function that makes a value of this C++ type from its arguments.
static StringRef findMaker(StringRef type) {
  return llvm::StringSwitch<StringRef>(type)
      .Cases({"Shape", "Stride", "Step", "Coord", "tuple"}, "concat")
      .Case("Tile", "make_tile")
      .Case("Layout", "make_layout")
      .Case("TiledMMA", "make_tiled_mma")
      .Case("ComposedLayout", "make_composed_layout")
      .Cases({"Int", "C", "E", "ScaledBasis"}, type)
      .Default("");
}

Expected<Datum> Parser::parseType(StringRef name, size_t start) {
  llvm::SaveAndRestore inType(typeDepth, typeDepth + 1);
  Call type{findMaker(name)};
  std::optional<uint64_t> bits;
  if (name == "ComposedLayout") {
    LAYOUT_TRY(swizzle, parseExpression());
    LAYOUT_CHECK(expect(","));
    type.values.push_back(std::move(swizzle));
    if (acceptName("smem_ptr_flag_bits")) {
      LAYOUT_CHECK(expect("<"));
      LAYOUT_TRY(width, parseInteger());
      LAYOUT_CHECK(expect(">"));
      LAYOUT_CHECK(expect(","));
      bits = width;
      type.values.emplace_back(Leaf(0));
    }
  }
  Call later{type.name};
  LAYOUT_CHECK(parseArguments(later, ">", start));
  llvm::append_range(type.values, later.values);
  type.isRowMajor = later.isRowMajor;
  if (!accept("{}"))
    accept("()");

  if (auto *swizzle =
          bits ? std::get_if<Swizzle>(&type.values.front()) : nullptr) {
    LAYOUT_TRY(scaled, at(start, toElements(*swizzle, *bits)));
    *swizzle = scaled;
  }
  if (type.name == "concat" && type.values.empty())
    return Tuple();
  // A `tuple` of layouts is a `Tile`.
  if (name == "tuple" && llvm::any_of(type.values, [](const Datum &value) {
        return value.getIf<Layout>() || value.getIf<Tiler>();
      }))
    type.name = "make_tile";
  if (type.name != name)
    return at(start, evaluate(std::move(type)));
  if (name == "E")
    type.values.insert(type.values.begin(), Leaf(1));
  bool hasAxis = name == "E" || name == "ScaledBasis";
  std::optional<Strides> value = type.values.size() == 1U + hasAxis
                                     ? type.values.front().asStrides()
                                     : std::nullopt;
  std::optional<Leaf> axis =
      hasAxis && value ? type.values.back().asLeaf() : Leaf(0);
  if (!value || !value->isEntry() || (*value)[0].direction.getAxis() || !axis ||
      !proved(below(*axis, limits::axes)))
    return withPosition(
        malformed(
            name,
            hasAxis ? " takes one axis: nested basis strides are not supported"
                    : " takes one integer"),
        start);
  if (!hasAxis)
    return *value;
  return Strides(
      {(*value)[0].magnitude,
       Direction((*value)[0].direction.isBackward(), axis->getValue())});
}

/// `a.f(b)` is `f(a, b)`.
Expected<Datum> Parser::parseMembers(Datum value) {
  while (rest.size() > 1 && rest[0] == '.' && llvm::isAlpha(rest[1])) {
    accept(".");
    size_t start = position();
    StringRef name = peekName();
    rest = rest.drop_front(name.size());
    const Function *function = findFunction(name);
    if (!function)
      return withPosition(unknownName(name), start);
    Call own{function->name};
    // In Python, `shape` and `stride` are properties.
    if (accept("("))
      LAYOUT_CHECK(parseArguments(own, ")", start));
    own.values.insert(own.values.begin(), std::move(value));
    LAYOUT_TRY(result, at(start, evaluate(std::move(own))));
    value = std::move(result);
  }
  return std::move(value);
}

Expected<Datum> Parser::parseName() {
  // A type may be `const ... &`.
  acceptName("const");
  if (peekName().empty())
    return unexpected("a type");
  LAYOUT_TRY(value, parseBareName());
  if (StringRef after = rest.ltrim(' '); after.consume_front("&"))
    rest = after;
  return parseMembers(std::move(value));
}

Expected<Datum> Parser::parseBareName() {
  StringRef name = peekName();
  size_t start = position();
  rest = rest.drop_front(name.size());
  // Ours follows the paper.
  if (StringRef before = source.take_front(start);
      name == "filter_zeros" &&
      (before.ends_with("cute.") || before.ends_with("cute::")))
    name = "collapse_zeros";
  auto named = environment->names.find(name);
  bool isNamed = named != environment->names.end();
  if (!findMaker(name).empty() && accept("<"))
    return parseType(name, start);
  const Function *function = findFunction(name);
  bool needsIndices =
      llvm::is_contained({"layout", "upcast", "downcast"}, name) && !isNamed;
  if (isNamed && environment->unknowns && (!function || peek() != '('))
    environment->unknowns->recall(name);
  if (isNamed && peek() != '(' && (!function || peek() != '<')) {
    accept("{}");
    return named->second;
  }
  if (!isNamed && llvm::is_contained({"None", "X", "Underscore"}, name)) {
    accept("{}");
    return Coordinate(std::nullopt);
  }
  if (name == "decltype" && accept("(")) {
    LAYOUT_TRY(value, parseExpression());
    LAYOUT_CHECK(expect(")"));
    accept("{}");
    return std::move(value);
  }
  if (!isNamed && !function) {
    LAYOUT_TRY(known, at(start, parseCuteName(name)));
    if (known)
      return std::move(*known);
  }
  if (!function && !isNamed && !needsIndices)
    return withPosition(unknownName(name), start);

  Call own{function ? function->name : name};
  if (accept("<")) {
    Call indices{name};
    LAYOUT_CHECK(parseArguments(indices, ">", start));
    own.indices = std::move(indices.values);
  }
  LAYOUT_CHECK(expect("("));
  LAYOUT_CHECK(parseArguments(own, ")", start));

  // As in CuTe, `a(2, 1)` applies the layout `a`, and `a(_, 1)` slices it.
  if (!function && isNamed) {
    LAYOUT_TRY(tuple, at(start, callNamed("concat", own.values)));
    own.values = {named->second,
                  own.values.size() == 1 ? own.values.front() : tuple};
    own.name = own.values.back().asTuple() ? "apply" : "slice";
  }
  return at(start, evaluate(std::move(own)));
}
