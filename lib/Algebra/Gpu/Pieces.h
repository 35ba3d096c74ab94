//===- Pieces.h - The widest accesses to a fragment -------------*- C++ -*-===//
//
// A *fragment* is all that one thread holds of a tile. It is moved in *pieces*.
// Each element starts as a piece of its own, and two of one width join if the
// second follows the first in memory, and the first is aligned for both. So the
// f32 elements of `(2,6):(8,1)` become, in each of the two rows, one piece of
// four and one of two, although no two of them are neighbours in the fragment.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_PIECES_H
#define LAYOUT_LIB_ALGEBRA_GPU_PIECES_H

#include "Algebra/Values/Entries.h"
#include "llvm/ADT/STLFunctionalExtras.h"

namespace mlir::layout::detail {

/// The open modes of a slice. Its extents are static, and its elements are
/// numbered by their index.
class Fragment {
public:
  /// Two elements with the same `first` are `second` apart, at any run time.
  using Key = std::pair<uint64_t, int64_t>;

  explicit Fragment(Layout lanes) : lanes(std::move(lanes)) {}

  const Layout &getLayout() const { return lanes; }
  unsigned size() const { return lanes.size().getValue(); }
  /// Before the swizzle.
  Offset locate(unsigned element) const;
  Key getKey(unsigned element,
             std::optional<unsigned> axis = std::nullopt) const;
  /// The way from one element to another, if it is one stride.
  std::optional<Stride> findStep(unsigned from, unsigned to) const;

private:
  Layout lanes;
};

/// A fragment in a buffer.
struct Side {
  Fragment fragment;
  /// A power of two that divides the address at an offset, in bytes.
  std::function<uint64_t(SignedLeaf)> findAlignment;
  /// For messages: "the source".
  StringRef name;
  /// If rows lie anywhere, the coordinates. No access then spans two rows.
  std::optional<Fragment> gathered = std::nullopt;

  /// Why the `count` elements of `bytes` bytes each, from the unswizzled offset
  /// `start` on, are not one aligned access. It is empty if they are.
  std::string findObstacle(SignedLeaf start, uint64_t count,
                           uint64_t bytes) const;
};

/// What one instruction moves.
struct Piece {
  /// By rising address; for a matrix instruction, register by register.
  SmallVector<unsigned, 8> elements;
  /// Where it begins, on each side.
  SmallVector<SignedLeaf, 2> offsets = {};
  Truth guard = {true};
  /// What may still be inside where the whole is not.
  std::vector<Piece> parts = {};
};

/// An element at the address of another, which is moved for both.
struct Repeat {
  unsigned element, original;
  /// Where it is inside, of the threads in which the original is.
  Truth guard = {true};
};

/// A load serves any repeat whose guard implies its own. A store only stands
/// for those with the same guard.
enum class Repeats { AreMoved, AreLoadedOnce, AreStoredOnce };

struct Transfer {
  enum Kind { Vectors, Matrices, TransposedMatrices };
  Kind kind = Vectors;
  std::vector<Piece> pieces = {};
  /// What keeps the narrowest piece from being wider, unless none can be.
  std::string obstacle = {};
  /// Its bytes, before any edge cuts it.
  uint64_t narrowest = 0;
  std::vector<Repeat> repeats = {};
};

/// Where the elements of a fragment are, and the shape that they have to lie
/// in.
struct Bounds {
  Fragment places;
  Tuple shape;

  Expected<Truth> test(unsigned element) const;
  /// Whether no edge can pass between the elements.
  bool decidesAlike(ArrayRef<unsigned> elements) const;
};

/// Whether the guard `strong` is `weak`, but for going further.
bool implies(const Truth &strong, const Truth &weak);

/// The most that a thread moves in one instruction.
constexpr uint64_t widestAccess = 16;
constexpr uint64_t narrowestAsyncCopy = 4;
/// Each is a branch, and LLVM's time grows with the square of their number.
constexpr size_t mostTests = 1024;

/// Pieces of at most `most` bytes that are whole on all sides.
Expected<Transfer>
findPieces(ArrayRef<Side> sides, uint64_t bytes,
           const std::optional<Bounds> &bounds = std::nullopt,
           uint64_t most = widestAccess, Repeats repeats = Repeats::AreMoved);

/// Pieces for `ldmatrix` or `stmatrix`, each at the row that `thread` names.
/// `side` is the fragment of thread 0, and `threads` leads to the others.
Expected<Transfer> findMatrices(const Side &side, const Tree &threads,
                                Leaf thread, uint64_t bytes);
/// From a thread to the offset of its row, for a layout from (thread, value...)
/// to an offset. If that takes several instructions, a second mode counts them.
Expected<Layout> findMatrixRows(const Layout &owners, uint64_t bits);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_PIECES_H
