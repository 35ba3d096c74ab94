//===- Accesses.cpp - Loads, stores and addresses -------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/Support/MathExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

/// There are `count` elements of `type`.
static void load(Warp &warp, const Instruction &in) {
  Payloads data;
  unsigned bytes = in.type.getBytes();
  warp.load(in.addresses[0], warp.active, bytes * in.count, data);
  for (unsigned k = 0; k < in.count; ++k) {
    uint64_t *to = warp[in.operands[k]];
    forEachLane(warp.active, [&](unsigned lane) {
      uint64_t value = 0;
      if (bytes == 4)
        std::memcpy(&value, &data[lane][size_t(k) * 4], 4);
      else
        std::memcpy(&value, &data[lane][size_t(k) * bytes], bytes);
      to[lane] = in.type.extend(value);
    });
  }
}

static void store(Warp &warp, const Instruction &in) {
  Payloads data;
  unsigned bytes = in.type.getBytes();
  for (unsigned k = 0; k < in.count; ++k)
    forEachLane(warp.active, [&](unsigned lane) {
      std::memcpy(&data[lane][size_t(k) * bytes], &warp[in.operands[k]][lane],
                  bytes);
    });
  warp.store(in.addresses[0], warp.active, bytes * in.count, data);
}

static void decodeAccess(Decoder &it, bool stores) {
  it.takeOrdering("weak");
  bool hasPolicy = it.take("L2::cache_hint");
  it.result.isNonCoherent = it.take("nc");
  it.ignore({"ca", "cg", "cs", "lu", "cv", "wb", "wt"});
  for (StringRef cache : {"L1::", "L2::", "L2::"})
    it.takeStarting(cache);
  Space space = it.takeSpace();
  bool isWide = it.take("b128");
  unsigned count = it.result.count = isWide ? 2 : it.takeVectorLength();
  Type type = it.result.type = isWide ? Type() : it.takeType();
  it.require(size_t(type.getBytes()) * count <= sizeof(Payload));
  it.result.run = stores ? store : load;
  if (!stores)
    isWide ? it.addWide(/*isResult=*/true) : it.addResults(count);
  it.addAddress(space);
  if (stores)
    isWide ? it.addWide(/*isResult=*/false) : it.addSources(count, type);
  if (hasPolicy)
    it.next();
}

static uint64_t findWindow(Space space) {
  return space == Space::Shared                               ? sharedWindow
         : space == Space::Local || space == Space::Parameter ? localWindow
                                                              : 0;
}

/// `mode` is the space, and `count` says that the address is generic so far.
static void decodeAddressCast(Decoder &it) {
  it.result.count = it.take("to");
  it.result.mode = uint32_t(it.takeSpace());
  it.require(it.take("u64"));
  it.computes(
      [](const Instruction &in, uint64_t a, uint64_t, uint64_t, uint64_t) {
        uint64_t window = findWindow(Space(in.mode));
        return in.count ? a - window : a + window;
      },
      Type());
}

/// `mode` is the space. The window of parameters lies within the global one.
static void testSpace(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t address = warp[in.operands[1]][lane];
    Space own = isShared(address)                        ? Space::Shared
                : isLocal(address)                       ? Space::Local
                : isParameter(address)                   ? Space::Parameter
                : warp.block.program.isConstant(address) ? Space::Constant
                                                         : Space::Global;
    warp[in.operands[0]][lane] =
        Space(in.mode) == own ||
        (Space(in.mode) == Space::Global && own == Space::Parameter);
  });
}

static void decodeSpaceTest(Decoder &it) {
  it.result.run = testSpace;
  it.result.mode = uint32_t(it.takeSpace());
  it.addResult();
  it.addSource(Type());
}

static void decodeAlloca(Decoder &it) {
  it.role = Role::Acts;
  it.result.run = [](Warp &warp, const Instruction &in) {
    forEachLane(warp.active, [&](unsigned lane) {
      uint64_t start = llvm::alignTo(warp.lanes[lane].stackTop, in.count);
      warp.growStack(lane,
                     llvm::SaturatingAdd(
                         start, in.type.extend(warp[in.operands[1]][lane])));
      warp[in.operands[0]][lane] = start;
    });
  };
  it.addResult();
  it.addSource(it.result.type = it.takeType());
  it.result.count =
      it.hasOperand() ? std::clamp<uint64_t>(it.expectInteger(), 8, stackLimit)
                      : 8;
}

static void saveStack(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    warp[in.operands[0]][lane] = warp.lanes[lane].stackTop;
  });
}

static void restoreStack(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    warp.growStack(lane, in.type.extend(warp[in.operands[0]][lane]));
  });
}

ArrayRef<Row> getAccessRows() {
  static const Row rows[] = {
      {"ld", [](Decoder &it) { decodeAccess(it, /*stores=*/false); }},
      {"ldu", [](Decoder &it) { decodeAccess(it, /*stores=*/false); }},
      {"st", [](Decoder &it) { decodeAccess(it, /*stores=*/true); }},
      {"cvta", decodeAddressCast},
      {"isspacep", decodeSpaceTest},
      {"alloca", decodeAlloca},
      {"stacksave",
       [](Decoder &it) {
         it.result.run = saveStack;
         it.takeType();
         it.addResult();
       }},
      {"stackrestore",
       [](Decoder &it) {
         it.result.run = restoreStack;
         it.addSource(it.result.type = it.takeType());
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
