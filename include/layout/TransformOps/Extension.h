//===- Extension.h - Ops for the transform dialect --------------*- C++ -*-===//

#ifndef LAYOUT_TRANSFORMOPS_EXTENSION_H
#define LAYOUT_TRANSFORMOPS_EXTENSION_H

namespace mlir {
class DialectRegistry;
} // namespace mlir

namespace mlir::layout {

/// Adds `transform.layout.raise`, `transform.layout.assign_swizzles` and
/// `transform.layout.lower` to the transform dialect.
void registerTransformDialectExtension(DialectRegistry &registry);

} // namespace mlir::layout

#endif // LAYOUT_TRANSFORMOPS_EXTENSION_H
