//===- BulkCopies.cpp - cp.async.bulk, with or without a tensor map -------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Machine/TensorMap.h"
#include "llvm/ADT/STLExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

namespace {
/// The addresses of a copy, in this order.
enum Side { InShared, InGlobal, OfBarrier };
} // namespace

/// The operand is the number of bytes.
static std::vector<Chunk> listRun(Warp &warp, const Instruction &in,
                                  unsigned lane) {
  uint32_t bytes = warp[in.operands[0]][lane];
  uint64_t shared = warp.findAddress(lane, in.addresses[InShared]);
  if (bytes % 16 != 0 || bytes > warp.block.shared.size()) {
    warp.fail(lane, "a bulk copy moves a multiple of 16 bytes that fits shared "
                    "memory, not " +
                        Twine(bytes));
    return {};
  }
  warp.resolve(lane, shared, bytes, 16);
  uint8_t *global =
      warp.resolve(lane, warp.findAddress(lane, in.addresses[InGlobal]), bytes,
                   16, /*writes=*/in.mode);
  std::vector<Chunk> chunks;
  for (uint32_t done = 0; done < bytes; done += 16)
    chunks.push_back({uint32_t(shared) + done, 16, global + done});
  return chunks;
}

/// The operands are the corner of the box. In shared memory its rows follow one
/// another, dimension 1 fastest.
static std::vector<Chunk> listBox(Warp &warp, const Instruction &in,
                                  unsigned lane) {
  TensorMap map{};
  uint64_t place = warp.findAddress(lane, in.addresses[InGlobal]);
  warp.requireSpace(
      lane, !isShared(place) && !isLocal(place),
      "a tensor map in global or constant memory, or a parameter");
  std::memcpy(&map, warp.resolve(lane, place, sizeof(map), 64), sizeof(map));
  if (warp.block.sanitizer)
    warp.block.sanitizer->checkTensorMap(warp, lane, place);
  auto refuse = [&](const Twine &why) {
    warp.fail(lane, why);
    return std::vector<Chunk>();
  };
  if (map.mark != TensorMap::expectedMark ||
      map.getRank() != in.operands.size())
    return refuse("this needs a tensor map of " + Twine(in.operands.size()) +
                  " dimensions");
  if (Error error = map.check())
    return refuse(llvm::toString(std::move(error)));
  std::array<int64_t, TensorMap::mostDimensions> corner{};
  uint64_t bytes = map.elementBytes;
  for (unsigned k = 0; k < map.getRank(); ++k) {
    corner[k] = int32_t(warp[in.operands[k]][lane]);
    bytes *= map.box[k];
    if (in.mode && corner[k] < 0)
      return refuse(
          "a box that is stored cannot begin at the negative coordinate " +
          Twine(corner[k]));
  }
  if (corner[0] * map.elementBytes % 16 != 0)
    return refuse(
        "a box begins at a multiple of 16 bytes in its row, not at element " +
        Twine(corner[0]));
  if (bytes > warp.block.shared.size())
    return refuse("a box of " + Twine(bytes) +
                  " bytes does not fit shared memory");
  uint64_t shared = warp.findAddress(lane, in.addresses[InShared]);
  warp.resolve(lane, shared, bytes, 128);

  std::vector<Chunk> chunks;
  for (uint32_t done = 0; done < bytes && !warp.block.hasFailed(); done += 16) {
    Chunk &chunk = chunks.emplace_back(
        Chunk{swizzleAddress(shared + done, map.getSwizzleBytes())});
    warp.resolve(lane, sharedWindow + chunk.address, 16, 16);
    uint64_t address = map.address, rest = done / map.elementBytes, inside = 16;
    for (unsigned k = 0; k < map.getRank(); rest /= map.box[k++]) {
      uint64_t coordinate = corner[k] + rest % map.box[k];
      address += coordinate * map.getStrideBytes(k);
      if (coordinate >= map.sizes[k])
        inside = 0;
      else if (k == 0)
        inside =
            std::min(inside, (map.sizes[0] - coordinate) * map.elementBytes);
    }
    chunk.inside = inside;
    if (inside == 0)
      continue;
    if (in.mode && inside < 16 && !warp.block.hasWarned({&in, 0}))
      warp.warn(lane,
                "a TMA store writes whole chunks of 16 bytes, so this one "
                "overwrites " +
                    Twine(16 - inside) + " bytes behind each row of " +
                    Twine(map.sizes[0] * map.elementBytes));
    warp.requireSpace(lane, isGlobal(address), "a tensor in global memory");
    chunk.global = warp.resolve(lane, address, in.mode ? 16 : inside, 16,
                                /*writes=*/in.mode);
  }
  return chunks;
}

static void sanitize(Warp &warp, unsigned lane, const BulkCopy &copy,
                     MemoryBarrier *barrier) {
  Sanitizer &sanitizer = *warp.block.sanitizer;
  Access inShared =
      barrier ? sanitizer.beginLoad(warp, lane, *barrier, copy.number)
              : sanitizer.makeAccess(warp, lane, Use::Read, Proxy::Async,
                                     Queue::StoreReads, copy.number);
  Access inGlobal = inShared;
  inGlobal.use = barrier ? Use::Read : Use::Write;
  inGlobal.event.queue = barrier ? Queue::Common : Queue::StoreWrites;
  for (const Chunk &chunk : copy.chunks) {
    uint64_t shared = sharedWindow + chunk.address;
    if (barrier || chunk.inside)
      sanitizer.checkPlace(warp, lane, copy.instruction->addresses[InShared],
                           shared, 16);
    sanitizer.check(inShared, shared, barrier ? 16 : chunk.inside);
    if (chunk.inside)
      sanitizer.check(inGlobal, reinterpret_cast<uintptr_t>(chunk.global),
                      barrier ? chunk.inside : 16);
  }
}

/// `mode` says that it goes to global memory, and `count` that it has a map.
static void begin(Warp &warp, const Instruction &in) {
  Block &block = warp.block;
  forEachLane(warp.active, [&](unsigned lane) {
    Transfers &own = warp.lanes[lane].transfers;
    BulkCopy copy{in.mode ? own.storeGroups.begin() : ++block.bulkLoads,
                  warp.getThread(lane), &in,
                  in.count ? listBox(warp, in, lane) : listRun(warp, in, lane)};
    MemoryBarrier *barrier =
        in.mode ? nullptr
                : findMemoryBarrier(warp, lane, in.addresses[OfBarrier]);
    if (block.hasFailed())
      return;
    if (block.sanitizer)
      sanitize(warp, lane, copy, barrier);
    ++block.changes;
    if (!barrier) {
      // The pending ones must not take all memory.
      constexpr size_t mostPending = 1024;
      if (own.stores.size() >= mostPending) {
        writeTarget(block, own.stores.front());
        own.stores.pop_front();
      }
      return own.stores.push_back(std::move(copy));
    }
    for (Chunk &chunk : copy.chunks)
      std::copy_n(chunk.global, chunk.inside, chunk.data.begin());
    barrier->loads.push_back(std::move(copy));
  });
}

static void commit(Warp &warp, const Instruction &) {
  forEachLane(warp.active, [&](unsigned lane) {
    warp.lanes[lane].transfers.storeGroups.commit();
  });
}

/// With `mode`, it only waits until the source has been read.
static void wait(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    Transfers &own = warp.lanes[lane].transfers;
    uint32_t last = own.storeGroups.findLastBefore(in.count);
    for (BulkCopy &store : own.stores) {
      if (store.number > last)
        break;
      readSource(warp.block, store);
      store.isSourceFree = true;
    }
    for (; !in.mode && !own.stores.empty() && own.stores.front().number <= last;
         own.stores.pop_front())
      writeTarget(warp.block, own.stores.front());
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer) {
      sanitizer->clocks.complete(warp.getThread(lane), Queue::StoreReads, last);
      if (!in.mode)
        sanitizer->clocks.complete(warp.getThread(lane), Queue::StoreWrites,
                                   last);
    }
  });
}

/// `[map, {x, y}]`
static Address takeBox(Decoder &it, unsigned rank) {
  Operand map = it.next();
  if (map.kind != Operand::Address || map.parts.size() != 2 ||
      map.parts[1].parts.size() != rank) {
    it.fail("needs a tensor map and " + Twine(rank) +
            " coordinates in brackets");
    return {};
  }
  for (const Operand &coordinate : map.parts[1].parts)
    it.result.operands.push_back(it.toSource(coordinate, word));
  map.parts.pop_back();
  return it.toAddress(map, Space::Generic);
}

static void decodeCopy(Decoder &it) {
  bool hasMap = it.take("tensor"), hasPolicy = it.take("L2::cache_hint");
  unsigned rank = hasMap ? 1 + it.expectOne({"1d", "2d", "3d", "4d", "5d"}) : 0;
  it.ignore({"tile"});
  Space to = it.takeSpace(), from = it.takeSpace();
  bool stores = to == Space::Global;
  it.require(stores ? from == Space::Shared && it.take("bulk_group")
                    : to == Space::Shared && from == Space::Global &&
                          it.take("mbarrier::complete_tx::bytes"));
  it.result.run = begin;
  it.result.mode = stores;
  it.result.count = hasMap;
  if (!stores)
    it.addAddress(Space::Shared);
  Address global =
      hasMap ? takeBox(it, rank) : it.toAddress(it.next(), Space::Global);
  if (stores)
    it.addAddress(Space::Shared);
  it.result.addresses.push_back(global);
  if (!hasMap)
    it.addSource(word);
  if (!stores)
    it.addAddress(Space::Shared);
  if (hasPolicy)
    it.next();
}

ArrayRef<Row> getBulkCopyRows() {
  static const Row rows[] = {
      {"cp.async.bulk", decodeCopy},
      {"cp.async.bulk.commit_group",
       [](Decoder &it) { it.result.run = commit; }},
      {"cp.async.bulk.wait_group",
       [](Decoder &it) {
         it.result.mode = it.take("read");
         it.result.run = wait;
         it.result.count = it.expectInteger();
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
