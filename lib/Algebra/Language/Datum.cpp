//===- Datum.cpp - Any argument or result ---------------------------------===//

#include "Algebra/Language/Datum.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Tuple closeEntries(const Coordinate &coordinate) {
  return coordinate.map(
      [](const std::optional<Leaf> &entry) { return entry.value_or(0); });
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
                                      const Datum &datum) {
  std::visit(
      [&](const auto &value) {
        using T = std::decay_t<decltype(value)>;
        if constexpr (std::is_same_v<T, Truth>)
          os << (value.holds ? "true" : "false");
        else if constexpr (std::is_same_v<T, MorphismPair>)
          os << '(' << value.first << ", " << value.second << ')';
        else
          os << value;
      },
      static_cast<const Datum::variant &>(datum));
  return os;
}
