//===- Datum.cpp - Any argument or result ---------------------------------===//

#include "Algebra/Language/Datum.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Tuple closeEntries(const Coordinate &coordinate) {
  return coordinate.map(
      [](const std::optional<Leaf> &entry) { return entry.value_or(0); });
}

Datum::Datum(Strides strides) {
  if (llvm::all_of(strides.getEntries(), [](Stride stride) {
        return stride.direction.isPlain() ||
               (stride.magnitude == 0 && !stride.direction.getAxis());
      }))
    emplace<Coordinate>(
        toCoordinate(strides.map(std::mem_fn(&Stride::magnitude))));
  else
    emplace<Strides>(std::move(strides));
}

Datum::Datum(Offset offset) {
  SmallVector<Leaf> counts;
  for (auto [added, taken] : offset.getParts()) {
    if (taken != 0 && !proved(atMost(taken, added))) {
      emplace<Offset>(std::move(offset));
      return;
    }
    counts.push_back(minus(added, taken));
  }
  emplace<Coordinate>(toCoordinate(offset.isCoordinate() ? Tuple::flat(counts)
                                                         : Tuple(counts[0])));
}

std::optional<Strides> Datum::asStrides() const {
  if (const auto *strides = getIf<Strides>())
    return *strides;
  if (std::optional<Tuple> tuple = asTuple())
    return tuple->map([](Leaf leaf) { return Stride{leaf}; });
  const auto *offset = getIf<Offset>();
  if (!offset)
    return std::nullopt;
  SmallVector<Stride> parts;
  for (SignedLeaf part : offset->getParts())
    parts.push_back(toStride(part));
  return offset->isCoordinate() ? Strides::flat(parts) : Strides(parts[0]);
}

std::optional<Offset> Datum::asOffset() const {
  if (const auto *offset = getIf<Offset>())
    return *offset;
  std::optional<Strides> strides = asStrides();
  if (!strides || strides->depth() > 1 || strides->length() == 0)
    return std::nullopt;
  SmallVector<SignedLeaf> parts;
  for (Stride stride : strides->getEntries()) {
    if (stride.direction.getAxis())
      return std::nullopt;
    parts.push_back(toSigned(stride));
  }
  return strides->isEntry() ? Offset(parts[0]) : Offset::coordinate(parts);
}

SmallVector<Leaf> Datum::getLeaves() const {
  SmallVector<Leaf> leaves;
  auto addOffset = [&](const Offset &offset) {
    for (SignedLeaf part : offset.getParts())
      leaves.append({part.plus, part.minus});
  };
  if (const auto *tuple = getIf<Coordinate>()) {
    for (const std::optional<Leaf> &entry : tuple->getEntries())
      leaves.push_back(entry.value_or(0));
  } else if (const auto *strides = getIf<Strides>()) {
    for (Stride stride : strides->getEntries())
      leaves.append({stride.magnitude, stride.direction.isBackward()});
  } else if (const auto *offset = getIf<Offset>()) {
    addOffset(*offset);
  } else if (const auto *layout = getIf<Layout>()) {
    addOffset(layout->getOrigin());
    for (const Entry &entry : layout->getEntries())
      leaves.append({entry.extent, entry.stride, entry.direction.isBackward()});
  }
  return leaves;
}

std::optional<Tuple> Datum::asTuple() const {
  const auto *coordinate = getIf<Coordinate>();
  if (!coordinate || llvm::is_contained(coordinate->getEntries(), std::nullopt))
    return std::nullopt;
  return closeEntries(*coordinate);
}

std::optional<Leaf> Datum::asLeaf() const {
  const auto *coordinate = getIf<Coordinate>();
  return coordinate && coordinate->isEntry() ? (*coordinate)[0] : std::nullopt;
}

Expected<Tiler> Datum::asTiler() const {
  if (const auto *layout = getIf<Layout>())
    return Tiler(*layout);
  if (const auto *tiler = getIf<Tiler>())
    return *tiler;
  if (const auto *shape = getIf<Coordinate>())
    return Tiler::fromShape(*shape);
  return malformed(*this, " is not a tiler");
}

Error detail::checkTilerLimits(const Nested<std::optional<Layout>> &parts) {
  size_t tokens = parts.getProfile().size();
  for (const std::optional<Layout> &layout : parts.getEntries())
    tokens += layout ? layout->getTree().getProfile().size() - 1 : 0;
  if (tokens <= limits::entries + 2 && parts.depth() <= limits::depth)
    return Error::success();
  return fail(ErrorKind::Limit, "a tiler passes the limit of ", limits::entries,
              " entries or ", limits::depth, " levels");
}

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const Fields &fields) {
  llvm::ListSeparator comma;
  for (const auto &[name, value] : fields.values)
    os << comma << name << ' ' << value;
  if (fields.bits)
    os << comma << "bits " << llvm::format_hex(*fields.bits, 18);
  return os;
}

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const Datum &datum) {
  if (!datum.word.empty())
    return os << datum.word;
  std::visit(
      [&](const auto &value) {
        using T = std::decay_t<decltype(value)>;
        if constexpr (std::is_same_v<T, Truth>)
          os << (value.provided.empty()
                     ? (value.holds ? "true" : "false")
                     : "(" +
                           llvm::join(llvm::map_range(value.provided, spell),
                                      " and ") +
                           ")");
        else if constexpr (std::is_same_v<T, Coordinate>)
          os << withBlanks(value);
        else if constexpr (std::is_same_v<T, MorphismPair>)
          os << '(' << value.first << ", " << value.second << ')';
        else
          os << value;
      },
      static_cast<const Datum::variant &>(datum));
  return os;
}

std::string detail::spellResult(const Datum &datum) {
  if (const auto *tuple = datum.getIf<Coordinate>())
    return text(*tuple);
  const auto *layout = datum.getIf<Layout>();
  if (layout && layout->givesCoordinates() && layout->getOrigin().isZero())
    return text(layout->getTree());
  return text(datum);
}

std::string detail::spell(const Condition &condition) {
  auto [relation, a, b] = condition;
  switch (relation) {
  case Condition::Equal:
    return text(a, " == ", b);
  case Condition::Unequal:
    return text(a, " != ", b);
  case Condition::AtMost:
    return text(a, " <= ", b);
  case Condition::Below:
    return text(a, " < ", b);
  case Condition::Divides:
    return text(a, " divides ", b);
  case Condition::FitsFrom:
    return b == 0 ? "nothing overflows" : text(b, " <= ", a);
  }
  llvm_unreachable("unknown relation");
}
