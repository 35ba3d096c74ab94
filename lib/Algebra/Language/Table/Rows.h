//===- Rows.h - Writing rows of the function table --------------*- C++ -*-===//
//
// An overload lists the C++ types of its parameters, and so the compiler checks
// it against the function that it calls:
//
//   ON(tileToShape, Layout, Tuple, Fit)
//
// is `tile_to_shape(layout, tuple, [extend])`. `Fit` and `Trace *` come last,
// and take no argument. A `Coordinate` is a tuple that may have open entries.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_LANGUAGE_TABLE_ROWS_H
#define LAYOUT_LIB_ALGEBRA_LANGUAGE_TABLE_ROWS_H

#include "Algebra/Language/FunctionTable.h"

namespace mlir::layout::detail {

using Rows = std::vector<Function>;
using Result = Expected<Datum>;

Rows getMeasureRows();
Rows getRearrangeRows();
Rows getTilingRows();
Rows getMorphismRows();
Rows getQuestionRows();
Rows getHardwareRows();
Rows getDescriptorRows();
Rows getPeerRows();

/// Unlike a `Leaf`, these are known at compile time.
using Integer = uint64_t;
using Integers = SmallVector<uint64_t>;

/// How an argument becomes a parameter of type `T`.
template <typename T>
struct Reader {
  static constexpr StringRef name = std::is_same_v<T, Layout>     ? "layout"
                                    : std::is_same_v<T, Morphism> ? "morphism"
                                    : std::is_same_v<T, Swizzle>  ? "swizzle"
                                    : std::is_same_v<T, Atom>     ? "atom"
                                    : std::is_same_v<T, Tiled>    ? "tiled"
                                    : std::is_same_v<T, TritonValue> ? "#ttg..."
                                                                     : "tuple";
  static bool accepts(const Datum &datum) { return datum.getIf<T>(); }
  static const T &read(const Datum &datum) { return std::get<T>(datum); }
};

template <>
struct Reader<Tuple> {
  static constexpr StringRef name = "tuple";
  static bool accepts(const Datum &datum) { return bool(datum.asTuple()); }
  static Tuple read(const Datum &datum) { return *datum.asTuple(); }
};

template <>
struct Reader<Strides> {
  static constexpr StringRef name = "tuple";
  static bool accepts(const Datum &datum) { return bool(datum.asStrides()); }
  static Strides read(const Datum &datum) { return *datum.asStrides(); }
};

template <>
struct Reader<Offset> {
  static constexpr StringRef name = "offset";
  static bool accepts(const Datum &datum) { return bool(datum.asOffset()); }
  static Offset read(const Datum &datum) { return *datum.asOffset(); }
};

template <>
struct Reader<Leaf> {
  static constexpr StringRef name = "integer";
  static bool accepts(const Datum &datum) { return bool(datum.asLeaf()); }
  static Leaf read(const Datum &datum) { return *datum.asLeaf(); }
};

template <>
struct Reader<Integer> {
  static constexpr StringRef name = "integer";
  static bool accepts(const Datum &datum) {
    return datum.asLeaf() && datum.asLeaf()->isStatic();
  }
  static Integer read(const Datum &datum) { return datum.asLeaf()->getValue(); }
};

/// The bits of an element, which a name such as `f16` stands for.
enum class Element : uint64_t {};

template <>
struct Reader<Element> : Reader<Integer> {
  static constexpr StringRef name = "element";
  static Element read(const Datum &datum) {
    return Element(Reader<Integer>::read(datum));
  }
};

template <>
struct Reader<Integers> {
  static constexpr StringRef name = "flat tuple";
  static bool accepts(const Datum &datum) {
    std::optional<Tuple> tuple = datum.asTuple();
    return tuple && tuple->depth() == 1 &&
           llvm::all_of(tuple->getEntries(), std::mem_fn(&Leaf::isStatic));
  }
  static Integers read(const Datum &datum) {
    Tuple tuple = *datum.asTuple();
    return Integers(
        llvm::map_range(tuple.getEntries(), std::mem_fn(&Leaf::getValue)));
  }
};

/// It has no `read`, since a shape can fail to be a tiler.
template <>
struct Reader<Tiler> {
  static constexpr StringRef name = "tiler";
  static bool accepts(const Datum &datum) {
    return datum.getIf<Layout>() || datum.getIf<Tiler>() ||
           datum.getIf<Coordinate>();
  }
};

template <typename... Parameters>
struct Signature {
  static void describe(Overload &) {}
  template <typename Callee, typename... Read>
  static Result call(Callee callee, const Arguments &, const Read &...read) {
    return callee(read...);
  }
};

template <typename First, typename... Rest>
struct Signature<First, Rest...> {
  using Next = Signature<Rest...>;

  static void describe(Overload &overload) {
    if constexpr (std::is_same_v<First, Fit>)
      overload.allowsExtend = true;
    else if constexpr (!std::is_same_v<First, Trace *>)
      overload.parameters.push_back(
          {Reader<First>::name, Reader<First>::accepts});
    Next::describe(overload);
  }

  template <typename Callee, typename... Read>
  static Result call(Callee callee, const Arguments &given,
                     const Read &...read) {
    if constexpr (std::is_same_v<First, Fit>) {
      return Next::call(callee, given, read..., given.fit);
    } else if constexpr (std::is_same_v<First, Trace *>) {
      return Next::call(callee, given, read..., given.trace);
    } else if constexpr (std::is_same_v<First, Tiler>) {
      LAYOUT_TRY(tiler, given.values[sizeof...(Read)].asTiler());
      return Next::call(callee, given, read..., tiler);
    } else {
      return Next::call(callee, given, read...,
                        Reader<First>::read(given.values[sizeof...(Read)]));
    }
  }
};

template <typename... Parameters, typename Callee>
Overload taking(Callee callee) {
  Overload overload;
  Signature<Parameters...>::describe(overload);
  overload.evaluate = [callee](const Arguments &given) {
    return Signature<Parameters...>::call(callee, given);
  };
  return overload;
}

/// For a callee that takes a list of one or more `T`.
template <typename T, typename Callee>
Overload takingMany(Callee callee) {
  return {{{Reader<T>::name, Reader<T>::accepts}},
          /*repeatsLast=*/true,
          /*allowsExtend=*/false,
          [callee](const Arguments &given) -> Result {
            SmallVector<T, 0> values(
                llvm::map_range(given.values, Reader<T>::read));
            return callee(ArrayRef<T>(values));
          }};
}

/// The overload that calls `function` with parameters of the types that follow.
#define ON(function, ...)                                                      \
  taking<__VA_ARGS__>([](const auto &...read) { return function(read...); })
#define ON_EITHER(function) ON(function, Layout), ON(function, Morphism)

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_LANGUAGE_TABLE_ROWS_H
