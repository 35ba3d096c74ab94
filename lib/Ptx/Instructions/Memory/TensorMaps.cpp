//===- TensorMaps.cpp - Tensor maps that a kernel makes -------------------===//

#include "Ptx/Instructions/Families.h"
#include "Ptx/Machine/TensorMap.h"
#include "llvm/ADT/SmallVectorExtras.h"

namespace mlir::layout::ptx {

namespace {
struct Field {
  StringRef name;
  /// How many of them a map has, if the instruction has to say which.
  unsigned count;
  void (*set)(TensorMap &, unsigned which, uint64_t value);
};
} // namespace

static uint8_t countElementBytes(uint64_t type) {
  // These are not the driver's numbers.
  constexpr uint8_t bytes[] = {1, 2, 4, 4, 8, 8, 2, 4, 4, 8, 2};
  return type < std::size(bytes) ? bytes[type] : 0;
}

#define PTX_FIELD(...)                                                         \
  [](TensorMap &map, unsigned k, uint64_t value) { __VA_ARGS__; }
static const Field fields[] = {
    {"global_address", 0, PTX_FIELD(map.address = value)},
    {"rank", 0, PTX_FIELD(map.lastDimension = toField(value))},
    {"box_dim", 5, PTX_FIELD(map.box[k] = value)},
    {"global_dim", 5, PTX_FIELD(map.sizes[k] = value)},
    {"global_stride", 4, PTX_FIELD(map.strides[k] = value)},
    {"element_stride", 5, PTX_FIELD(map.steps[k] = toField(value))},
    {"elemtype", 0, PTX_FIELD(map.elementBytes = countElementBytes(value))},
    {"interleave_layout", 0, PTX_FIELD(map.interleave = toField(value))},
    {"swizzle_mode", 0, PTX_FIELD(map.swizzle = toField(value))},
    {"fill_mode", 0, PTX_FIELD(map.fill = toField(value))}};
#undef PTX_FIELD

/// `mode` is the field, and `count` which of them.
static void replaceField(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t address = warp.findAddress(lane, in.addresses[0]);
    warp.requireSpace(lane, isShared(address) || isGlobal(address),
                      "global or shared memory");
    TensorMap map{};
    uint8_t *place =
        warp.resolve(lane, address, sizeof(map), 64, /*writes=*/true);
    std::memcpy(&map, place, sizeof(map));
    map.mark = TensorMap::expectedMark;
    fields[in.mode].set(map, in.count,
                        in.type.extend(warp[in.operands[0]][lane]));
    if (warp.block.sanitizer)
      warp.block.sanitizer->checkOrdered(
          warp, lane, Use::Write, address, sizeof(map),
          std::memcmp(&map, place, sizeof(map)) == 0);
    warp.block.write(place, reinterpret_cast<uint8_t *>(&map), sizeof(map));
  });
}

static void decodeReplace(Decoder &it) {
  it.require(it.take("tile") && it.take("b1024"));
  it.result.run = replaceField;
  it.result.mode = it.expectOne(
      llvm::map_to_vector(fields, [](const Field &own) { return own.name; }));
  it.result.type = it.takeType();
  it.addAddress(it.takeSpace());
  if (unsigned count = fields[it.result.mode].count) {
    uint64_t which = it.result.count = it.expectInteger();
    it.require(which < count);
  }
  it.addSource(it.result.type);
}

/// The lanes meet before and after the copy, which the first of them makes.
static void publishMap(Warp &warp, const Instruction &in, Mask lanes) {
  constexpr size_t bytes = sizeof(TensorMap);
  unsigned lane = llvm::countr_zero(lanes);
  uint64_t target = warp.findAddress(lane, in.addresses[0]),
           source = warp.findAddress(lane, in.addresses[1]);
  std::array<uint8_t, bytes> map;
  std::copy_n(warp.resolve(lane, source, bytes, 64), bytes, map.begin());
  warp.block.write(warp.resolve(lane, target, bytes, 64, /*writes=*/true),
                   map.data(), bytes);
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  if (!sanitizer)
    return;
  sanitizer->synchronize(warp, lanes);
  sanitizer->checkOrdered(warp, lane, Use::Read, source, bytes);
  sanitizer->checkOrdered(warp, lane, Use::Write, target, bytes);
  sanitizer->synchronize(warp, lanes);
  sanitizer->clocks.fenceProxy(warp.number, lanes, Queue::Thread,
                               Queue::MapRelease);
}

static void decodePublish(Decoder &it) {
  it.require(it.take("sync") && it.take("aligned") &&
             it.take("tensormap::generic") && it.takeSpace() == Space::Global &&
             it.takeSpace() == Space::Shared);
  it.meets(publishMap);
  it.takeOrdering("weak");
  it.result.ordering = {};
  it.addAddress(Space::Global);
  it.addAddress(Space::Shared);
  it.require(it.expectInteger() == sizeof(TensorMap));
}

ArrayRef<Row> getTensorMapRows() {
  static const Row rows[] = {
      {"tensormap.replace", decodeReplace},
      {"tensormap.cp_fenceproxy", decodePublish},
  };
  return rows;
}

} // namespace mlir::layout::ptx
