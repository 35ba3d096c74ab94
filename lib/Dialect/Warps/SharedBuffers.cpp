//===- SharedBuffers.cpp - Which buffers may take a swizzle ---------------===//

#include "Dialect/Warps/SharedBuffers.h"
#include "Dialect/Analysis/Plans/AccessFamilies.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Views/ViewTracing.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
class Inspector {
public:
  explicit Inspector(Operation *root)
      : evaluation(root, planAccess,
                   {/*debugChecks=*/false, /*lowersOffsets=*/false,
                    /*alignsShared=*/true}),
        analysis(root,
                 [this](Value value) { return evaluation.findFacts(value); }) {
    // An op that fails has no address, and its buffer is left alone.
    evaluation.run();
  }

  void inspect(SharedBuffer &buffer);

private:
  /// These return an obstacle, or nothing.
  std::string inspectUses(Value memref, const Layout &layout,
                          SharedBuffer &buffer);
  std::string inspectOwn(Operation *op, Value layout, Type moved,
                         SharedBuffer &buffer);
  std::string inspectFragment(OpOperand &memref, SharedBuffer &buffer);
  std::string inspectUpstream(const MemoryAccess &access, const Layout &layout,
                              SharedBuffer &buffer);

  Evaluation evaluation;
  IntegerAnalysis analysis;
};
} // namespace

static std::string blame(Operation *op, StringRef what) {
  return text("'", op->getName(), "' ", what);
}

static constexpr StringRef notAligned =
    "moves a vector that is not provably aligned";

std::string Inspector::inspectOwn(Operation *op, Value layout, Type moved,
                                  SharedBuffer &buffer) {
  const auto *address = evaluation.findPlan<Address>(op);
  if (!address || !evaluation.hasSucceeded(op))
    return blame(op, "has a layout that is not known");
  buffer.isSwizzled |=
      bool(std::get<Layout>(*evaluation.lookup(layout)).getSwizzle());
  Type element = buffer.getType().getElementType();
  uint64_t packed = countPacked(element, moved);
  buffer.isPacked |= packed > 1;
  uint64_t run = moved == element
                     ? 1
                     : llvm::PowerOf2Ceil(
                           cast<VectorType>(moved).getNumElements() / packed);
  buffer.leastBase = std::max(buffer.leastBase, int(llvm::Log2_64(run)));
  if (!proved(divides(run, address->offset.plus)) ||
      !proved(divides(run, address->offset.minus)))
    return blame(op, notAligned);
  return "";
}

std::string Inspector::inspectFragment(OpOperand &memref,
                                       SharedBuffer &buffer) {
  Operation *op = memref.getOwner();
  const auto *plan = evaluation.findPlan<FragmentPlan>(op);
  if (!plan)
    return blame(op, "has a layout that is not known");
  std::optional<size_t> number = findSiteNumber(memref);
  if (!number || (plan->rows && number == 0))
    return blame(op, "looks up rows in a table");
  size_t site = *number;
  buffer.isPacked |= plan->packing.count > 1;
  buffer.isSwizzled |= bool(
      std::get<Layout>(*evaluation.lookup(findSites(op)[site].layout->get()))
          .getSwizzle());
  auto [transfer, side] = plan->ofSite(site);
  for (const Piece &piece : transfer.pieces) {
    uint64_t run = transfer.kind == Transfer::Vectors
                       ? piece.elements.size()
                       : widestAccess / countBytes(memref);
    buffer.leastBase = std::max(buffer.leastBase, int(llvm::Log2_64(run)));
    if (!proved(divides(run, piece.offsets[side].plus)) ||
        !proved(divides(run, piece.offsets[side].minus)))
      return blame(op, notAligned);
  }
  return "";
}

std::string Inspector::inspectUpstream(const MemoryAccess &access,
                                       const Layout &layout,
                                       SharedBuffer &buffer) {
  Operation *op = access.getOp();
  if (access.vector && access.vector.getNumElements() > limits::entries)
    return blame(op, "moves too long a vector");
  // No instruction moves more, so only breaks within that much count.
  uint64_t bytes = std::max<uint64_t>(
      DataLayout::closest(op).getTypeSize(access.getType().getElementType()),
      1);
  uint64_t most = std::max<uint64_t>(llvm::bit_floor(16 / bytes), 1);
  Layout trial = llvm::cantFail(Layout::getWithOrigin(
      layout.getTree(), layout.getOrigin(),
      llvm::cantFail(Swizzle::get(1, llvm::Log2_64(most), 1))));
  uint64_t width = findPieceWidth(access, trial, analysis);
  auto stated = findAttribute<IntegerAttr>(op, "alignment");
  if (width < access.run ||
      (stated &&
       width < std::gcd(std::max<uint64_t>(stated.getInt() / bytes, 1),
                        std::gcd(most, access.getLength()))))
    return blame(op, notAligned);
  buffer.leastBase = std::max(buffer.leastBase, int(llvm::Log2_64(width)));
  return "";
}

/// `layout` is what leads from the indices of `memref` to its buffer.
std::string Inspector::inspectUses(Value memref, const Layout &layout,
                                   SharedBuffer &buffer) {
  bool isView = memref.getDefiningOp<ViewOp>() != nullptr;
  for (OpOperand *use : findBufferUses(memref)) {
    Operation *op = use->getOwner();
    std::optional<MemoryAccess> access = describeAccess(*use);
    std::string obstacle;
    auto view = dyn_cast<ViewOp>(op);
    std::optional<Datum> viewed =
        view ? evaluation.lookup(view.getLayout()) : std::nullopt;
    if (isa<FromMemRefOp>(op) ||
        (isa<memref::DeallocOp>(op) && use->get() == memref))
      continue;
    if (viewed && !isView && evaluation.hasSucceeded(op)) {
      buffer.isSwizzled |= bool(std::get<Layout>(*viewed).getSwizzle());
      obstacle = inspectUses(view, std::get<Layout>(*viewed), buffer);
    } else if (auto load = dyn_cast<LoadOp>(op); load && !isView) {
      obstacle = inspectOwn(op, load.getLayout(), load.getType(), buffer);
    } else if (auto store = dyn_cast<StoreOp>(op); store && access && !isView) {
      obstacle =
          inspectOwn(op, store.getLayout(), store.getValue().getType(), buffer);
    } else if (movesFragments(op) && !isView) {
      obstacle = inspectFragment(*use, buffer);
    } else if (isLoopNest(op) ||
               (access && access->kind != MemoryAccess::ByLayout)) {
      buffer.hasOnlyLayouts &= isView;
      obstacle = access ? inspectUpstream(*access, layout, buffer) : "";
    } else {
      obstacle = blame(op, "uses it in a way that cannot be followed");
    }
    if (!obstacle.empty())
      return obstacle;
  }
  return "";
}

void Inspector::inspect(SharedBuffer &buffer) {
  MemRefType type = buffer.getType();
  std::optional<Layout> layout = ifDefined(fromMemRefType(type));
  if (!buffer.obstacle.empty())
    return;
  if (!layout || !type.getLayout().isIdentity() ||
      layout->size().getValue() > UINT32_MAX) {
    buffer.obstacle = layout && !type.getLayout().isIdentity()
                          ? "its type has a layout"
                          : "its size is not a constant";
    return;
  }
  for (Value root : buffer.roots)
    if (buffer.obstacle.empty())
      buffer.obstacle = inspectUses(root, *layout, buffer);
}

/// Each `memref.view` of dynamic shared memory is a buffer, if none overlap.
static void addDynamicBuffers(ArrayRef<Value> memories, bool isAlone,
                              std::vector<SharedBuffer> &buffers) {
  size_t first = buffers.size();
  std::multimap<int64_t, int64_t> spans;
  bool areApart = isAlone;
  for (Value memory : memories) {
    for (Operation *user : memory.getUsers()) {
      auto view = dyn_cast<memref::ViewOp>(user);
      std::optional<int64_t> start =
          view ? getConstantIntValue(view.getByteShift()) : std::nullopt;
      if (view)
        buffers.push_back({{view}});
      if (start && view.getType().hasStaticShape())
        spans.emplace(
            *start,
            llvm::SaturatingMultiply<uint32_t>(
                std::min<int64_t>(view.getType().getNumElements(), UINT32_MAX),
                DataLayout::closest(view).getTypeSize(
                    view.getType().getElementType())));
      else
        areApart = false;
    }
  }
  std::pair<int64_t, int64_t> last(0, 0);
  for (auto span : spans) {
    areApart &= span.first >= 0 && span.first - last.first >= last.second;
    last = span;
  }
  for (SharedBuffer &buffer : llvm::drop_begin(buffers, first))
    if (!areApart)
      buffer.obstacle = "other views of dynamic shared memory may overlap it";
}

static bool isKernel(Operation *op) {
  auto function = dyn_cast<gpu::GPUFuncOp>(op);
  return isa<gpu::LaunchOp>(op) || (function && function.isKernel());
}

static Operation *findKernel(Operation *op) {
  while (op && !isKernel(op))
    op = op->getParentOp();
  return op;
}

std::vector<SharedBuffer>
mlir::layout::detail::findSharedBuffers(Operation *root) {
  Inspector inspector(root);
  std::vector<SharedBuffer> buffers;
  DenseMap<Operation *, size_t> globals;
  llvm::MapVector<Operation *, SmallVector<Value>> dynamicMemories;
  bool hasDynamicGlobal = false;
  SymbolTableCollection symbols;
  root->walk([&](Operation *op) {
    for (Value attribution : getSharedAttributions(op))
      buffers.push_back({{attribution}});
    if (allocatesShared(op))
      buffers.push_back({{op->getResult(0)}});
    if (isa<gpu::DynamicSharedMemoryOp>(op))
      dynamicMemories[findKernel(op)].push_back(op->getResult(0));

    auto name = dyn_cast<memref::GetGlobalOp>(op);
    if (!name || !isShared(name.getType()))
      return;
    hasDynamicGlobal |= name.getType().getNumElements() == 0;
    Operation *global = symbols.lookupNearestSymbolFrom(op, name.getNameAttr());
    auto [found, isNew] = globals.try_emplace(global, buffers.size());
    if (isNew)
      buffers.emplace_back();
    SharedBuffer &buffer = buffers[found->second];
    buffer.roots.push_back(name);
    if (!global || !root->isAncestor(global))
      buffer.obstacle = "it is declared outside what the pass runs on";
    else if (!findKernel(op))
      buffer.obstacle = "code outside the kernels may use it";
  });
  for (auto &[kernel, memories] : dynamicMemories)
    addDynamicBuffers(memories,
                      !hasDynamicGlobal && !dynamicMemories.contains(nullptr),
                      buffers);
  for (SharedBuffer &buffer : buffers)
    inspector.inspect(buffer);
  return buffers;
}
