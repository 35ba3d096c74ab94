//===- BulkCopies.cpp - cp.async.bulk, with or without a tensor map -------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Machine/TensorMap.h"
#include "llvm/ADT/STLExtras.h"
#include <cstring>

namespace mlir::layout::ptx {

namespace {
/// The addresses of a copy, in this order.
enum Place { InShared, InGlobal, OfBarrier };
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
  std::memcpy(&map,
              warp.resolve(lane, warp.findAddress(lane, in.addresses[InGlobal]),
                           sizeof(map), 64),
              sizeof(map));
  auto refuse = [&](const Twine &why) {
    warp.fail(lane, why);
    return std::vector<Chunk>();
  };
  if (map.mark != TensorMap::expectedMark || map.rank != in.operands.size())
    return refuse("this needs a tensor map of " + Twine(in.operands.size()) +
                  " dimensions");
  std::array<int64_t, TensorMap::mostDimensions> corner{};
  uint64_t bytes = map.elementBytes;
  for (unsigned k = 0; k < map.rank; ++k) {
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
        Chunk{swizzleAddress(shared + done, map.swizzleBytes)});
    warp.resolve(lane, sharedWindow + chunk.address, 16, 16);
    uint64_t address = map.address, rest = done / map.elementBytes, inside = 16;
    for (unsigned k = 0; k < map.rank; rest /= map.box[k++]) {
      uint64_t coordinate = corner[k] + rest % map.box[k];
      address += coordinate * map.strideBytes[k];
      if (coordinate >= map.sizes[k])
        inside = 0;
      else if (k == 0)
        inside =
            std::min(inside, (map.sizes[0] - coordinate) * map.elementBytes);
    }
    chunk.inside = inside;
    if (inside)
      chunk.global =
          warp.resolve(lane, address, inside, 16, /*writes=*/in.mode);
  }
  return chunks;
}

/// `mode` says that it goes to global memory, and `count` that it has a map.
static void begin(Warp &warp, const Instruction &in) {
  Block &block = warp.block;
  forEachLane(warp.active, [&](unsigned lane) {
    Lane &own = warp.lanes[lane];
    BulkCopy copy{in.mode ? own.storeGroups + 1 : ++block.bulkLoads,
                  warp.getThread(lane), &in,
                  in.count ? listBox(warp, in, lane) : listRun(warp, in, lane)};
    MemoryBarrier *barrier =
        in.mode ? nullptr
                : findMemoryBarrier(warp, lane, in.addresses[OfBarrier]);
    if (block.hasFailed())
      return;
    if (block.sanitizer) {
      uint32_t actor =
          barrier ? block.sanitizer->getActor(
                        Queue::Transactions,
                        warp.findAddress(lane, in.addresses[OfBarrier]))
                  : block.sanitizer->getActor(Queue::BulkCopies,
                                              warp.getThread(lane));
      Sanitizer::Access access{&in,
                               actor,
                               copy.number,
                               uint16_t(warp.getThread(lane)),
                               barrier ? Sanitizer::Write : Sanitizer::Read,
                               /*isThroughProxy=*/true};
      for (const Chunk &chunk : copy.chunks)
        warp.check(lane, sharedWindow + chunk.address,
                   barrier ? 16 : chunk.inside, access);
    }
    if (!barrier)
      return own.stores.push_back(std::move(copy));
    for (Chunk &chunk : copy.chunks)
      std::copy_n(chunk.global, chunk.inside, chunk.data.begin());
    barrier->loads.push_back(std::move(copy));
    ++block.events;
  });
}

static void commit(Warp &warp, const Instruction &) {
  forEachLane(warp.active,
              [&](unsigned lane) { ++warp.lanes[lane].storeGroups; });
}

/// A store reads shared memory as late as it may: here.
static void wait(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    Lane &own = warp.lanes[lane];
    uint32_t last = own.storeGroups - std::min(own.storeGroups, in.count);
    llvm::erase_if(own.stores, [&](const BulkCopy &copy) {
      if (copy.number <= last)
        warp.block.store(copy);
      return copy.number <= last;
    });
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
      Sanitizer::advance(
          sanitizer->getClock(warp.getThread(lane)),
          sanitizer->getActor(Queue::BulkCopies, warp.getThread(lane)), last);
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
         it.ignore({"read"});
         it.result.run = wait;
         it.result.count = it.expectInteger();
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
