//===- SharedPlaces.cpp - Any conversion, through shared memory -----------===//
//
// Where two layouts have no digits in common, the buffer is the tile itself, in
// the order of its places. Vectors and a swizzle are then found from tables.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Exchange/Holdings.h"
#include "layout/Algebra/Access.h"
#include "llvm/ADT/DenseSet.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// The values of one access, and its first element in the buffer.
struct Vector {
  SmallVector<unsigned, 8> values;
  ThreadFunction where;
};

/// From a place to an element of the buffer.
struct Compaction {
  int64_t least = 0, factor = 1;
};
} // namespace

static Compaction compact(const Places &from, const Places &to) {
  if (from.swizzle || to.swizzle)
    return {};
  Compaction result{
      *llvm::min_element(from.ofThread) + *llvm::min_element(from.ofValue), 0};
  for (const Places *side : {&from, &to}) {
    for (int64_t part : side->ofThread)
      result.factor = std::gcd(result.factor, part);
    for (int64_t part : side->ofValue)
      result.factor = std::gcd(result.factor, part - result.least);
  }
  result.factor = std::max<int64_t>(result.factor, 1);
  return result;
}

/// Each distinct value is in one of them.
static std::vector<Vector> findVectors(const Places &places,
                                       Compaction compaction, uint64_t widest) {
  ThreadFunction address;
  uint64_t divisor = 1;
  for (const Entry &entry : places.threadMode) {
    address.sums.push_back(
        {divisor, entry.extent.getValue(),
         toSigned(entry.getStep()).getValue() / compaction.factor});
    divisor *= entry.extent.getValue();
  }
  if (places.swizzle)
    address.swizzles.push_back(places.swizzle);
  auto locate = [&](uint64_t thread, unsigned value) {
    return (places(thread, value) - compaction.least) / compaction.factor;
  };
  std::map<uint64_t, unsigned> left;
  for (unsigned value = 0; value < places.ofValue.size(); ++value)
    left.try_emplace(locate(0, value), value);
  std::vector<Vector> vectors;
  for (auto first = left.begin(); first != left.end();) {
    auto isVector = [&](uint64_t width) {
      return llvm::all_of(
          llvm::seq(places.ofThread.size()), [&](uint64_t thread) {
            uint64_t start = locate(thread, first->second), k = 0;
            for (auto own = first; own != left.end() && k < width &&
                                   locate(thread, own->second) == start + k;
                 ++own)
              ++k;
            return k == width && start % width == 0;
          });
    };
    uint64_t width = widest;
    while (!isVector(width))
      width /= 2;
    address.offset =
        (places.ofValue[first->second] - compaction.least) / compaction.factor;
    for (vectors.push_back({{}, address}); width > 0; --width)
      vectors.back().values.push_back((first++)->second);
  }
  return vectors;
}

/// It looks at some accesses of the first warps.
static Swizzle chooseSwizzle(ArrayRef<std::vector<Vector>> sides,
                             uint64_t threads, unsigned bytes) {
  constexpr size_t sampled = 16;
  std::vector<WarpAccess> accesses;
  size_t widest = 1;
  for (ArrayRef<Vector> side : sides) {
    for (auto [k, vector] : llvm::enumerate(side)) {
      bool isSampled = k < sampled || vector.values.size() > widest;
      widest = std::max(widest, vector.values.size());
      for (uint64_t thread = 0;
           isSampled && thread < std::min<uint64_t>(threads, 128); ++thread) {
        if (thread % WarpAccess::lanes == 0)
          accesses.push_back({{}, bytes, unsigned(vector.values.size())});
        accesses.back().offsets.emplace_back(vector.where(thread));
      }
    }
  }
  return findSwizzle(accesses).value_or(Swizzle());
}

Error detail::stagePlaces(Exchange &exchange, const Places &from,
                          const Places &to) {
  exchange.bits = std::max<uint64_t>(exchange.bits, 8);
  uint64_t bytes = exchange.bits / 8, threads = from.ofThread.size();
  Compaction compaction = compact(from, to);
  std::array sides{findVectors(from, compaction, widestAccess / bytes),
                   findVectors(to, compaction, widestAccess / bytes)};
  for (const Vector &vector : sides[0])
    for (uint64_t thread = 0; thread < threads; ++thread)
      if (vector.where(thread) >= mostSharedBytes / bytes)
        return withNote(fail(ErrorKind::Limit,
                             "the conversion passes the limit of ",
                             mostSharedBytes, " bytes of shared memory"),
                        "convert the tile in parts");
  Swizzle swizzle = chooseSwizzle(sides, threads, bytes);
  for (Vector &vector : llvm::concat<Vector>(sides[0], sides[1])) {
    if (swizzle)
      vector.where.swizzles.push_back(swizzle);
    vector.where.scale = bytes;
  }

  Move store{Move::Store};
  for (ThreadFunction::Term term : sides[0].front().where.sums)
    if (term.factor == 0)
      store.unless.sums.push_back(
          {term.divisor, term.radix, int64_t(term.divisor)});
  llvm::DenseSet<uint64_t> written;
  for (const Vector &vector : sides[0]) {
    std::vector<uint64_t> own;
    for (uint64_t thread = 0; thread < threads; ++thread)
      for (size_t k = 0; k < vector.values.size(); ++k)
        own.push_back(vector.where(thread) + k * bytes);
    // Where the layout overlaps itself, two stores must not race.
    if (llvm::any_of(
            own, [&](uint64_t address) { return written.contains(address); })) {
      exchange.add({Move::Barrier});
      written.clear();
    }
    written.insert_range(own);
    exchange.sharedBytes =
        std::max(exchange.sharedBytes, *llvm::max_element(own) + bytes);
    store.inputs = vector.values;
    store.where = vector.where;
    exchange.add(store);
  }
  exchange.add({Move::Barrier});
  std::map<int64_t, unsigned> loaded;
  for (const Vector &vector : sides[1]) {
    unsigned number = exchange.add(
        {Move::Load, {}, unsigned(vector.values.size()), vector.where});
    for (unsigned value : vector.values)
      loaded[to.ofValue[value]] = number++;
  }
  for (int64_t part : to.ofValue)
    exchange.results.push_back(loaded.at(part));
  return Error::success();
}
