//===- Stride.cpp - Strides and offsets that are not counts ---------------===//

#include "Algebra/Values/Entries.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

SignedLeaf detail::toSigned(Stride stride) {
  Leaf isBackward = stride.direction.isBackward();
  return {ifEqual(isBackward, 0, stride.magnitude, 0),
          ifEqual(isBackward, 0, 0, stride.magnitude)};
}

Stride detail::toStride(SignedLeaf value, std::optional<unsigned> axis) {
  auto [added, taken] = value;
  if (taken == 0 || proved(atMost(taken, added)))
    return {minus(added, taken), Direction(0, axis)};
  if (added == 0 || proved(atMost(added, taken)))
    return {minus(taken, added), Direction(1, axis)};
  Leaf least = minimum(added, taken);
  return {minus(added, least) + minus(taken, least),
          Direction(ifEqual(least, taken, 0, 1), axis)};
}

bool Offset::isStatic() const {
  return llvm::all_of(getParts(), std::mem_fn(&SignedLeaf::isStatic));
}

bool Offset::isZero() const {
  return llvm::all_of(getParts(),
                      [](SignedLeaf part) { return part == SignedLeaf(); });
}

void Offset::add(SignedLeaf amount, std::optional<unsigned> axis) {
  if (axis && *axis >= axes.size())
    axes.resize(std::min(*axis, limits::axes) + 1);
  SignedLeaf &part = axis ? axes[std::min(*axis, limits::axes)] : integer;
  part = {part.plus + amount.plus, part.minus + amount.minus};
  if (part.minus != 0 && part.isStatic()) {
    Leaf common = minimum(part.plus, part.minus);
    part = {minus(part.plus, common), minus(part.minus, common)};
  }
}

void Offset::add(Stride step) {
  add(step.direction.isPlain() ? SignedLeaf{step.magnitude} : toSigned(step),
      step.direction.getAxis());
}

void Offset::add(const Offset &other) {
  add(other.integer);
  for (auto [axis, part] : llvm::enumerate(other.axes))
    add(part, axis);
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            Stride stride) {
  Leaf isBackward = stride.direction.isBackward();
  if (!isBackward.isStatic())
    os << '(' << isBackward << " ? -1 : 1)*";
  else if (isBackward == 1 && stride.magnitude != 0)
    os << '-';
  os << stride.magnitude;
  if (std::optional<unsigned> axis = stride.direction.getAxis())
    os << '@' << *axis;
  return os;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Strides &strides) {
  printProfile(os, strides.getProfile(), [&](size_t k) { os << strides[k]; });
  return os;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            SignedLeaf value) {
  if (value.minus == 0)
    return os << value.plus;
  if (value.plus == 0)
    return os << '-' << value.minus;
  return os << '(' << value.plus << " - " << value.minus << ')';
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Offset &offset) {
  if (!offset.isCoordinate())
    return os << offset.getInteger();
  os << '(';
  llvm::interleave(offset.getParts(), os, ",");
  return os << ')';
}
