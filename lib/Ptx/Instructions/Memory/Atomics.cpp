//===- Atomics.cpp - Atomic updates ---------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include <cmath>
#include <cstring>
#include <mutex>

namespace mlir::layout::ptx {

static bool isLess(Type type, uint64_t a, uint64_t b) {
  return type.isSigned() ? int64_t(a) < int64_t(b) : a < b;
}

/// For each element of a pair.
template <double (*Function)(double, double)>
static uint64_t updateFloats(const Instruction &in, uint64_t old,
                             uint64_t value, uint64_t, uint64_t) {
  Type element = in.type.getElement();
  uint64_t result = 0;
  for (unsigned shift = 0; shift < in.type.bits; shift += element.bits)
    result |=
        element.encode(Function(element.decode(element.extend(old >> shift)),
                                element.decode(element.extend(value >> shift))))
        << shift;
  return result;
}

static double addReals(double a, double b) { return a + b; }

namespace {
enum AtomicMode : uint32_t { Compares = 1, IsOneWord = 2 };
} // namespace

/// Gives the new elements of one lane. In global memory, an f32 that is
/// subnormal counts as zero.
static void computeUpdate(Warp &warp, const Instruction &in, unsigned lane,
                          bool isInGlobal, const Payload &old, Payload &fresh) {
  size_t bytes = in.type.getBytes();
  bool flushes = isInGlobal && in.type.mantissa == 23, isEqual = true;
  auto flush = [&](uint64_t bits) {
    return in.type.extend(
        flushes && (bits & 0x7F800000) == 0 ? bits & 0x80000000 : bits);
  };
  auto source = [&](unsigned which, unsigned k) {
    return warp[in.operands[which * in.count + k]][lane];
  };
  for (unsigned k = 0; k < in.count; ++k) {
    uint64_t bits = 0;
    std::memcpy(&bits, &old[k * bytes], bytes);
    isEqual &= in.type.extend(bits) == in.type.extend(source(1, k));
    bits = in.mode & Compares
               ? source(2, k)
               : flush(in.compute(in, flush(bits), flush(source(1, k)), 0, 0));
    std::memcpy(&fresh[k * bytes], &bits, bytes);
  }
  if (in.mode & Compares && !isEqual)
    fresh = old;
}

/// The operands are `count` old elements, and as many of one or two sources.
/// Lanes take turns.
static void update(Warp &warp, const Instruction &in) {
  // Threads of the host may launch on one array at once.
  static std::array<std::mutex, 64> locks;
  size_t each = in.type.getBytes(), bytes = each * in.count;
  uint64_t addresses[warpSize];
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t at = addresses[lane] = warp.findAddress(lane, in.addresses[0]);
    bool isVector = in.count > 1 && !(in.mode & IsOneWord);
    warp.requireSpace(lane, isGlobal(at) || (isShared(at) && !isVector),
                      isVector ? "global memory" : "global or shared memory");
    uint8_t *place = warp.resolve(lane, at, bytes, bytes, /*writes=*/true);
    Payload old{}, fresh{};
    {
      std::lock_guard<std::mutex> lock(
          locks[reinterpret_cast<uintptr_t>(place) / 16 % locks.size()]);
      std::memcpy(old.data(), place, bytes);
      computeUpdate(warp, in, lane, isGlobal(at), old, fresh);
      warp.block.write(place, fresh.data(), bytes);
    }
    warp.isPolling |= fresh == old;
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer) {
      sanitizer->checkPlace(warp, lane, in.addresses[0], at, bytes);
      sanitizer->checkOrdered(warp, lane, Use::Update, at, bytes);
    }
    for (unsigned k = 0; k < in.count; ++k)
      std::memcpy(&(warp[in.operands[k]][lane] = 0), &old[k * each], each);
  });
  warp.haveStored |= warp.active;
  warp.count(addresses, warp.active, bytes);
}

static void decodeAtomic(Decoder &it, bool givesOld) {
  struct Operation {
    StringRef name;
    decltype(Instruction::compute) onIntegers, onFloats = nullptr;
  };
  static const Operation operations[] = {
      {"add", PTX_VALUE(a + b), updateFloats<addReals>},
      {"and", PTX_VALUE(a & b)},
      {"or", PTX_VALUE(a | b)},
      {"xor", PTX_VALUE(a ^ b)},
      {"exch", PTX_VALUE(b)},
      {"cas", PTX_VALUE(b)},
      {"inc", PTX_VALUE(a >= b ? 0 : a + 1)},
      {"dec", PTX_VALUE(a == 0 || a > b ? b : a - 1)},
      {"min", PTX_VALUE(isLess(in.type, a, b) ? a : b),
       updateFloats<std::fmin>},
      {"max", PTX_VALUE(isLess(in.type, a, b) ? b : a),
       updateFloats<std::fmax>}};
  it.takeOrdering("relaxed");
  it.ignore({"noftz"});
  bool hasPolicy = it.take("L2::cache_hint"), isWide = it.take("b128");
  const Operation &operation = operations[it.expectOne(llvm::map_to_vector(
      operations, [](const Operation &own) { return own.name; }))];
  bool compares = operation.name == "cas";
  unsigned count = it.result.count = isWide ? 2 : it.takeVectorLength();
  Type type = it.result.type = isWide ? Type() : it.takeType();
  it.role = Role::Acts;
  it.result.run = update;
  it.result.mode = (compares ? Compares : 0) | (isWide ? IsOneWord : 0);
  it.result.compute =
      type.isFloat() ? operation.onFloats : operation.onIntegers;
  it.require(it.result.compute && count * type.bits <= 128 &&
             (isWide ? compares || operation.name == "exch"
                     : count == 1 || type.isFloat()));
  if (!givesOld)
    it.result.operands.append(count, sink);
  else
    isWide ? it.addWide(/*isResult=*/true) : it.addResults(count);
  it.addAddress(it.takeSpace());
  for (int k = 0; k <= int(compares); ++k)
    isWide ? it.addWide(/*isResult=*/false) : it.addSources(count, type);
  if (hasPolicy)
    it.next();
}

ArrayRef<Row> getAtomicRows() {
  static const Row rows[] = {
      {"atom", [](Decoder &it) { decodeAtomic(it, /*givesOld=*/true); }},
      {"red", [](Decoder &it) { decodeAtomic(it, /*givesOld=*/false); }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
