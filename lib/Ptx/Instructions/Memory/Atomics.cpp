//===- Atomics.cpp - Atomic updates ---------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

static bool isLess(Type type, uint64_t a, uint64_t b) {
  return type.isSigned() ? int64_t(a) < int64_t(b) : a < b;
}

static uint64_t add(const Instruction &in, uint64_t old, uint64_t value,
                    uint64_t, uint64_t) {
  if (!in.type.isFloat())
    return old + value;
  Type element = in.type.getElement();
  uint64_t sum = 0;
  for (unsigned shift = 0; shift < in.type.bits; shift += element.bits)
    sum |= element.encode(element.decode(element.extend(old >> shift)) +
                          element.decode(element.extend(value >> shift)))
           << shift;
  return sum;
}

/// The operands are the old value and two sources. Lanes take turns. In global
/// memory, an f32 that is subnormal counts as zero.
static void update(Warp &warp, const Instruction &in) {
  unsigned bytes = in.type.getBytes();
  uint64_t addresses[warpSize];
  forEachLane(warp.active, [&](unsigned lane) {
    addresses[lane] = warp.findAddress(lane, in.addresses[0]);
    uint8_t *place =
        warp.resolve(lane, addresses[lane], bytes, bytes, /*writes=*/true);
    warp.check(lane, addresses[lane], bytes, Sanitizer::Atomic);
    uint64_t old = 0;
    std::memcpy(&old, place, bytes);
    auto flush = [&](uint64_t bits) {
      bool isFlushed = in.type == Type::get("f32") &&
                       addresses[lane] < sharedWindow &&
                       (bits & 0x7F800000) == 0;
      return in.type.extend(isFlushed ? bits & 0x80000000 : bits);
    };
    uint64_t fresh =
        flush(in.compute(in, flush(old), flush(warp[in.operands[1]][lane]),
                         warp[in.operands[2]][lane], 0));
    warp.isPolling |= fresh == in.type.extend(old);
    warp.block.events += fresh != in.type.extend(old);
    std::memcpy(place, &fresh, bytes);
    warp[in.operands[0]][lane] = old;
  });
  warp.haveStored |= warp.active;
  warp.count(addresses, warp.active, bytes);
}

static void decodeAtomic(Decoder &it, bool givesOld) {
  static const std::pair<StringRef, decltype(Instruction::compute)>
      operations[] = {{"add", add},
                      {"and", PTX_VALUE(a & b)},
                      {"or", PTX_VALUE(a | b)},
                      {"xor", PTX_VALUE(a ^ b)},
                      {"exch", PTX_VALUE(b)},
                      {"cas", PTX_VALUE(a == b ? c : a)},
                      {"inc", PTX_VALUE(a >= b ? 0 : a + 1)},
                      {"dec", PTX_VALUE(a == 0 || a > b ? b : a - 1)},
                      {"min", PTX_VALUE(isLess(in.type, a, b) ? a : b)},
                      {"max", PTX_VALUE(isLess(in.type, a, b) ? b : a)}};
  ignoreOrdering(it);
  it.ignore({"noftz"});
  auto [name, compute] = operations[it.expectOne(
      llvm::to_vector(llvm::make_first_range(operations)))];
  it.result.run = update;
  it.result.compute = compute;
  Type type = it.result.type = it.takeType();
  it.require(!type.isFloat() || name == "add");
  if (givesOld)
    it.addResults(1);
  else
    it.result.operands.push_back(sink);
  it.addAddress(it.takeSpace());
  it.addSources(1, type);
  if (name == "cas")
    it.addSource(type);
  it.result.operands.resize(3, zero);
}

ArrayRef<Row> getAtomicRows() {
  static const Row rows[] = {
      {"atom", [](Decoder &it) { decodeAtomic(it, /*givesOld=*/true); }},
      {"red", [](Decoder &it) { decodeAtomic(it, /*givesOld=*/false); }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
