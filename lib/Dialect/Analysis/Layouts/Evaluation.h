//===- Evaluation.h - The values of all layout ops in a program -*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H

#include "Algebra/Gpu/MatrixDescriptors.h"
#include "Algebra/Gpu/Pieces.h"
#include "Algebra/Gpu/TensorMaps.h"
#include "Dialect/Analysis/Integers/IndexValues.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::scf {
class ForOp;
class IfOp;
} // namespace mlir::scf

namespace mlir::layout::detail {

class Uniformity;

/// The leaves of a layout in one list: what its offset adds, each extent and
/// stride, what its offset takes away, whether each entry is backward, and then
/// both parts of each axis of its origin.
SmallVector<Leaf> getSlots(const Layout &layout);

/// A layout that control flow picks from candidates with one profile.
struct Choice {
  /// The slots in which the candidates differ.
  SmallVector<unsigned> slots;
  /// The true and false ones, or a loop's initial and yielded ones.
  Layout first, second;
};

/// Visits the ops of `region` so that definitions come first. Each block gets a
/// `Scope`, and that of the entry block, which dominates the rest, lasts.
template <typename Scope, typename Owner>
void visitInOrder(Region &region, Owner &owner,
                  function_ref<void(Operation *)> visit) {
  if (region.empty())
    return;
  auto visitBlock = [&](Block &block) {
    for (Operation &op : llvm::make_early_inc_range(block))
      visit(&op);
  };
  Scope entry(owner);
  visitBlock(region.front());
  if (region.hasOneBlock())
    return;
  for (Block *block : getBlocksSortedByDominance(region)) {
    Scope scope(owner);
    if (!block->isEntryBlock())
      visitBlock(*block);
  }
}

/// One for each dimension of a view of this rank, unless the layout has
/// another.
std::vector<Tree> findViewModes(const Layout &layout, int64_t rank);

/// The ops that act on what `op` gives, or none if one is in its own block.
SmallVector<Operation *> findDistantUsers(AssumeOp op);

/// Where a load or store begins.
struct Address {
  /// In elements of the memref.
  SignedLeaf offset;
  /// Of a vector, in bytes, where that is more than an element has.
  llvm::MaybeAlign alignment;
};

/// How an op moves its fragments.
struct FragmentPlan {
  /// One for each site, or one for both sites of an asynchronous copy.
  SmallVector<Transfer, 1> transfers;
  /// Of `layout.mask`.
  std::vector<Truth> mask = {};

  /// The pieces of a site, and which of their offsets is its own.
  std::pair<const Transfer &, size_t> ofSite(size_t site) const {
    if (transfers.size() == 1)
      return {transfers.front(), site};
    return {transfers[site], 0};
  }
};

/// Of `layout.tensor_map`.
struct MapPlan {
  Box box;
  Entries dimensions;
  Leaf offset;
  /// Whether the buffer is known to be aligned.
  bool isAligned;
};
/// Of a copy through a tensor map.
struct BulkPlan {
  Box box;
  /// Of the tile, for each dimension, and its offset in shared memory.
  SmallVector<SignedLeaf, 5> corner;
  Leaf offset;
};
/// Of the factors that a warpgroup reads from shared memory. Their origins
/// count chunks.
using ProductPlan = SmallVector<SharedOperand, 2>;
using TilePlan = std::variant<MapPlan, BulkPlan, ProductPlan>;

struct EvaluationOptions {
  bool debugChecks = false;
  /// Whether all offsets become arithmetic, and not only those of dynamic
  /// layouts.
  bool lowersOffsets = false;
  /// Whether to count on the alignment that the pipeline gives shared memory.
  bool alignsShared = false;
};

/// Operands to read in another way than at first; see Failures.cpp.
struct Doubts {
  /// As if nothing were known of them.
  DenseSet<OpOperand *> facts;
  /// As not negative, which is checked, though the program may negate them.
  DenseSet<OpOperand *> signs;
};

/// Evaluates the algebra throughout a program. It only changes the program by
/// erasing unreachable blocks.
class Evaluation {
public:
  /// What has to be checked at run time, just before an op.
  struct Checks {
    std::vector<Requirement> requirements;
    /// The op vouches for them, so they count as facts but emit nothing.
    bool areTrusted = false;
  };
  /// What assumptions leave to an op that uses them.
  using Inherited = llvm::MapVector<Operation *, std::vector<Requirement>>;

  using Findings = llvm::MapVector<Operation *, AlgebraError>;

  Evaluation(Operation *root, EvaluationOptions options, Doubts doubts)
      : root(root), options(options), doubts(std::move(doubts)),
        integers(root) {}

  /// Returns each undefined op, but none that only fails because another did.
  Findings run();
  /// Whether neither `op` nor anything that it depends on has failed.
  bool hasSucceeded(Operation *op) const;
  /// Whether it was read with a sign, though nothing says that it has one.
  bool hasGuessedSign(OpOperand &use) const { return guessed.contains(&use); }
  /// What is legal, but likely a mistake.
  Findings getWarnings() const { return putInOrder(warnings); }
  /// Of an integer or truth value that the algebra gives.
  std::optional<IntegerFacts> findFacts(Value value) const;

  /// Nothing for a value that depends on a layout of unknown origin.
  std::optional<Datum> lookup(Value value) const;
  bool isKnown(Value value) const;
  const Checks *findChecks(Operation *op) const;
  Inherited findInherited(Operation *op) const { return inherited.lookup(op); }
  const Choice *findChoice(Value value) const;
  std::optional<Address> findAddress(Operation *op) const;
  const FragmentPlan *findPlan(Operation *op) const;
  const TilePlan *findTilePlan(Operation *op) const;
  /// What the x of the block has yet to be checked to be a multiple of, or 0.
  int64_t findAssumedLanes(Operation *op) const {
    return assumedLanes.lookup(op);
  }
  /// Whether `op` is a loop up to a dynamic size whose counter fits 32 bits.
  bool countsNarrowly(Operation *op) const { return narrowLoops.contains(op); }
  IndexValues &getIntegers() { return integers; }

private:
  void visit(Operation *op);
  void visit(Region &region);
  Error evaluateOp(Operation *op);
  Error evaluateFromMemRef(FromMemRefOp op);
  static Error checkDepth(const Datum &datum);
  /// Nothing if one of them is unknown.
  std::optional<SmallVector<Datum, 3>>
  readOperands(MutableArrayRef<OpOperand> operands);
  Leaf readInteger(OpOperand &use);
  MemRefLeaves readMemRef(OpOperand &use);
  /// Whether to allow for a sign in a stride, an offset or a memref.
  bool guessSign(OpOperand &use);
  /// Reads again those strides and offsets of `op` that may be negative.
  Error readSigns(MakeOp op, MutableArrayRef<Datum> operands);
  void define(Value value, Datum datum);
  Error checkIndexWidth(Operation *op);
  void noteCounter(scf::ForOp loop);
  void collectChecks(Operation *op);
  void refuse(Operation *op, Error error);
  Findings putInOrder(const DenseMap<Operation *, AlgebraError> &found) const;

  // In Assumptions.cpp.
  Error evaluateAssume(AssumeOp op);

  // In EmptyTensors.cpp.
  /// Whether the block of a layout or offset cannot do without it.
  bool isSurelyNeeded(Value value, unsigned depth = 0);
  /// Takes an extent of the layout that `op` makes from `slot` of `source`.
  Error admitExtent(Operation *op, Leaf &extent, Value source,
                    unsigned slot = 0);
  Error admitExtents(Operation *op, MutableArrayRef<Datum> operands);
  Expected<SmallVector<Datum, 1>> evaluateMaybeEmpty(Operation *op,
                                                     ArrayRef<Datum> operands);

  // In Addresses.cpp.
  /// A site's layout, its coordinate, and the slice at that.
  struct Slice {
    Layout layout;
    Coordinate coordinate;
    Layout lanes;
  };
  /// Nothing if an operand is unknown.
  Expected<std::optional<Slice>> readSlice(const Site &site);
  Error evaluateAccess(Operation *op, Type type);
  Error evaluateView(ViewOp op);
  /// `offset / factor`, for a power of two that must divide each part of it.
  /// The strides are divided instead of the sum, which costs nothing at run
  /// time.
  static Expected<Leaf> divideOffset(Leaf offset, uint64_t factor,
                                     unsigned depth = 0);
  /// Finds how well an upstream load or store on a flat buffer is aligned.
  void noteVectorAccess(Operation *op);
  /// The elements that the buffer under `memref` is known to have.
  Leaf findRoom(Value memref, bool onlyFromType, bool anySign,
                unsigned depth = 0);
  /// Offsets count elements of which `packed` make one of the memref.
  Error checkBuffer(OpOperand &memref, const Layout &layout, SignedLeaf first,
                    uint64_t count, uint64_t packed);

  // In Fragments.cpp.
  Error evaluateFragments(Operation *op);
  Expected<std::optional<Bounds>> readBounds(const BoundsClause &clause);
  /// The mode of the thread, the thread, and the fragment of thread 0.
  struct Lanes {
    Tree mode;
    Leaf thread;
    Layout first;
  };
  /// Fails unless each `count` threads agree on all but their first index.
  Expected<Lanes> splitLanes(const Site &site, const Slice &slice,
                             int64_t count);
  Error checkLanesAgree(const Site &site, int64_t lanes);
  Expected<Transfer> planCollective(const Site &site, const Slice &slice,
                                    Side side);
  Error checkAsynchronous(CopyOp op, const Transfer &transfer);
  Error checkPieces(const Site &site, const Layout &layout,
                    ArrayRef<Piece> pieces, size_t side);

  // In Tiles.cpp.
  Error evaluateTensorMap(TensorMapOp op);
  Error evaluateBulkCopy(CopyOp op);
  Error evaluateProduct(MmaOp op);
  Expected<SharedOperand> planFactor(const Site &site, const Slice &slice,
                                     const Atom &atom, Atom::Operand operand);
  /// Its address has to be a multiple of `alignment` bytes at `offset`.
  Error checkTile(const Site &site, const Slice &slice, Leaf offset,
                  uint64_t alignment);

  // In Alignment.cpp.
  /// The memrefs that a select or control flow may pass on as `memref`.
  SmallVector<Value> findCandidates(Value memref);
  /// Whether a memref in the default space may be a thread's own, or shared.
  bool mayBeOnChip(Value memref);
  /// A power of two that divides the address of the element at `offset` in the
  /// buffer under `memref`, if an element has `bytes` bytes. A shared buffer
  /// is taken to have the alignment `shared`.
  uint64_t findAlignment(Value memref, SignedLeaf offset, uint64_t bytes,
                         uint64_t shared = 1);
  /// That of `count` elements, where it is more than one element has.
  llvm::MaybeAlign alignVector(OpOperand &memref, SignedLeaf offset,
                               uint64_t count);

  // In MemRefOffsets.cpp.
  void checkOffsetIsKept(OpOperand &memref, Value layout, uint64_t packed = 1);

  // In Choices.cpp.
  Error evaluateSelect(Operation *op);
  Error evaluateIf(scf::IfOp op);
  Error evaluateFor(scf::ForOp op);
  Expected<std::optional<Layout>> readCandidate(Value value, Operation *user);
  Error choose(Value result, Value first, Operation *firstUser, Value second,
               Operation *secondUser);
  Expected<Layout> generalize(Value owner, const Layout &layout,
                              ArrayRef<std::optional<Facts>> facts);

  Operation *root;
  EvaluationOptions options;
  Doubts doubts;
  IndexValues integers;
  SymbolTableCollection symbols;
  DenseMap<Value, std::unique_ptr<Datum>> values;
  DenseMap<Value, std::unique_ptr<Choice>> choices;
  DenseMap<Operation *, Checks> checks;
  DenseMap<Operation *, Inherited> inherited;
  DenseMap<Operation *, Address> addresses;
  DenseMap<Operation *, std::unique_ptr<FragmentPlan>> plans;
  DenseMap<Operation *, std::unique_ptr<TilePlan>> tilePlans;
  DenseMap<Operation *, int64_t> assumedLanes;
  /// By their scope and lanes.
  DenseMap<std::pair<Operation *, int64_t>, std::shared_ptr<Uniformity>>
      uniformities;
  DenseSet<Operation *> narrowLoops;
  DenseMap<Value, bool> needed;
  DenseSet<OpOperand *> guessed;
  /// Results of ops that failed, and all that is computed from them.
  DenseSet<Value> broken;
  DenseMap<Operation *, AlgebraError> failures, warnings;
  /// Loops whose values still rest on a guess that a failure kept from testing.
  DenseSet<Operation *> unsettled;
  unsigned loopDepth = 0;
  /// Under the data layout of the op that is being visited.
  uint64_t indexBits = 64;
};

/// Evaluates `root` and reports what it finds, or returns null after an error.
/// It may erase code that never runs.
std::unique_ptr<Evaluation> evaluateProgram(Operation *root,
                                            EvaluationOptions options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H
