//===- Stride.h - Strides and offsets that are not counts -------*- C++ -*-===//
//
// A stride may be negative, as in the reversed `7 + 8:-1`. It may also be a
// step along an axis of a coordinate: `(4,8):(1@0,1@1)` maps index 6 to (2,1).
//
// Leaves are never negative, since facts and overflow checks rest on that. So a
// stride is a magnitude and a direction, and an offset keeps what was added
// apart from what was taken away. Most algorithms only scale strides and add
// them up, which they do for each direction on its own.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_STRIDE_H
#define LAYOUT_ALGEBRA_STRIDE_H

#include "layout/Algebra/Nested.h"

namespace mlir::layout {

/// Which way a stride goes.
class Direction {
public:
  /// Forward through memory.
  Direction() = default;
  /// `isBackward` is 0, 1, or a symbol that is one of the two at run time.
  explicit Direction(Leaf isBackward,
                     std::optional<unsigned> axis = std::nullopt)
      : flag(isBackward.getSymbol()), backward(isBackward == 1),
        axisNumber(axis ? std::min(*axis, limits::axes) + 1 : 0) {}

  Leaf isBackward() const { return flag ? Leaf(1, flag) : Leaf(backward); }
  /// None for a step through memory.
  std::optional<unsigned> getAxis() const {
    return axisNumber ? std::optional<unsigned>(axisNumber - 1) : std::nullopt;
  }
  bool isPlain() const { return !flag && !backward && !axisNumber; }

  friend bool operator==(Direction a, Direction b) {
    return a.flag == b.flag && a.backward == b.backward &&
           a.axisNumber == b.axisNumber;
  }
  friend bool operator!=(Direction a, Direction b) { return !(a == b); }

private:
  const detail::Symbol *flag = nullptr;
  bool backward = false;
  uint8_t axisNumber = 0;
};

/// Such as `8`, `-8` or `8@1`.
struct Stride {
  Leaf magnitude;
  Direction direction = {};

  static Stride get(int64_t value,
                    std::optional<unsigned> axis = std::nullopt) {
    return {value < 0 ? -uint64_t(value) : uint64_t(value),
            Direction(value < 0, axis)};
  }
  friend bool operator==(const Stride &a, const Stride &b) {
    return a.magnitude == b.magnitude && a.direction == b.direction;
  }
};

using Strides = Nested<Stride>;

/// The integer `plus - minus`. If both are static, one is 0.
struct SignedLeaf {
  Leaf plus = 0, minus = 0;

  static SignedLeaf get(int64_t value) {
    return value < 0 ? SignedLeaf{0, -uint64_t(value)}
                     : SignedLeaf{uint64_t(value), 0};
  }
  bool isStatic() const { return plus.isStatic() && minus.isStatic(); }
  int64_t getValue() const {
    return int64_t(plus.getValue() - minus.getValue());
  }

  friend bool operator==(const SignedLeaf &a, const SignedLeaf &b) {
    return a.plus == b.plus && a.minus == b.minus;
  }
  friend bool operator!=(const SignedLeaf &a, const SignedLeaf &b) {
    return !(a == b);
  }
};

/// What a layout gives: an integer, or a coordinate with one for each axis.
class Offset {
public:
  Offset() = default;
  explicit Offset(SignedLeaf integer) : integer(integer) {}
  static Offset coordinate(llvm::ArrayRef<SignedLeaf> axes) {
    Offset result;
    result.axes.assign(axes.begin(), axes.end());
    return result;
  }

  bool isCoordinate() const { return !axes.empty(); }
  /// The integer alone, or one for each axis.
  llvm::ArrayRef<SignedLeaf> getParts() const {
    return axes.empty() ? llvm::ArrayRef(integer) : llvm::ArrayRef(axes);
  }
  /// It is 0 in a coordinate that a layout has.
  SignedLeaf getInteger() const { return integer; }
  bool isStatic() const;
  bool isZero() const;

  /// Adds to the integer, or to an axis, which it gets if it has fewer.
  void add(SignedLeaf amount, std::optional<unsigned> axis = std::nullopt);
  void add(Stride step);
  void add(const Offset &other);

  friend bool operator==(const Offset &a, const Offset &b) {
    return a.integer == b.integer && a.axes == b.axes;
  }
  friend bool operator!=(const Offset &a, const Offset &b) { return !(a == b); }

private:
  SignedLeaf integer;
  llvm::SmallVector<SignedLeaf, 0> axes;
};

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, Stride stride);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Strides &strides);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, SignedLeaf value);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Offset &offset);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_STRIDE_H
