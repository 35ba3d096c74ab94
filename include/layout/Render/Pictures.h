//===- Pictures.h - Layouts and morphisms as text and SVG -------*- C++ -*-===//
//
// Every picture takes static values, and crops a large one with a note.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_RENDER_PICTURES_H
#define LAYOUT_RENDER_PICTURES_H

#include "layout/Algebra/Access.h"
#include "layout/Algebra/Morphism.h"

namespace mlir::layout {

enum class PictureFormat { Text, ColoredText, Svg };

/// The grid of offsets: mode 0 runs down and the other modes across. Colours
/// mark tiles of shape `tile`, by default the first mode of each nested mode.
/// By default a swizzled layout is coloured by the bits that the swizzle
/// changes.
llvm::Expected<std::string> drawLayout(const Layout &layout,
                                       const std::optional<Tuple> &tile,
                                       PictureFormat format);

/// Which thread holds each element of a `(rows, columns)` tile, and as which of
/// its values. `layout` maps (thread, value) to a column-major index.
llvm::Expected<std::string>
drawThreadValues(const Layout &layout, const Tuple &tile, PictureFormat format);

/// For each element of `tile`, the thread that hands its row to `ldmatrix` or
/// `stmatrix`, if `owners` deals out its elements of `bits` bits.
llvm::Expected<std::string> drawMatrixRows(const Layout &tile,
                                           const Layout &owners, uint64_t bits,
                                           PictureFormat format);

/// Which lanes touch which word of each shared-memory bank.
std::string drawBanks(const WarpAccess &access, PictureFormat format);

/// The arrows between the entries, with the nesting of both sides.
std::string drawMorphism(const Morphism &f, PictureFormat format);

/// The two tuples, and between them the pieces that they split into.
llvm::Expected<std::string> drawMutualRefinement(const Tuple &first,
                                                 const Tuple &second,
                                                 PictureFormat format);

} // namespace mlir::layout

#endif // LAYOUT_RENDER_PICTURES_H
