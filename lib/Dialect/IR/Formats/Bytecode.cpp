//===- Bytecode.cpp - Versions of stored IR -------------------------------===//
//
// Version 2 has signs and axes in attributes, more ops, and an optional last
// attribute on three ops. Those three keep the order of properties that ODS
// gave them in version 1, and add the new one at the end.
//
//===----------------------------------------------------------------------===//

#include "Dialect/IR/Formats/Bytecode.h"
#include "layout/Dialect/IR/LayoutOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Raise it with any change to an op's properties or an attribute's text.
static constexpr uint64_t currentVersion = 2;

namespace {
struct Version : DialectVersion {
  explicit Version(uint64_t number) : number(number) {}
  uint64_t number;
};
} // namespace

void LayoutBytecode::writeVersion(DialectBytecodeWriter &writer) const {
  writer.writeVarInt(currentVersion);
}

std::unique_ptr<DialectVersion>
LayoutBytecode::readVersion(DialectBytecodeReader &reader) const {
  uint64_t number = 0;
  if (failed(reader.readVarInt(number)))
    return nullptr;
  if (number > currentVersion) {
    reader.emitError()
        << "the bytecode has version " << number
        << " of the layout dialect, but this build reads up to version "
        << currentVersion;
    return nullptr;
  }
  return std::make_unique<Version>(number);
}

/// An optional attribute that came with version 2.
static LogicalResult readAddition(DialectBytecodeReader &reader,
                                  TupleAttr &attribute) {
  FailureOr<const DialectVersion *> version =
      reader.getDialectVersion<LayoutDialect>();
  if (failed(version) || static_cast<const Version *>(*version)->number < 2)
    return success();
  return reader.readOptionalAttribute(attribute);
}

LogicalResult TileToShapeOp::readProperties(DialectBytecodeReader &reader,
                                            OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readOptionalAttribute(own.extend)) ||
                 failed(reader.readAttribute(own.shape)) ||
                 failed(readAddition(reader, own.order)));
}

void TileToShapeOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeOptionalAttribute(getExtendAttr());
  writer.writeAttribute(getShapeAttr());
  writer.writeOptionalAttribute(getOrderAttr());
}

LogicalResult LocalPartitionOp::readProperties(DialectBytecodeReader &reader,
                                               OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readOptionalAttribute(own.extend)) ||
                 failed(reader.readAttribute(own.thread)) ||
                 failed(readAddition(reader, own.projection)));
}

void LocalPartitionOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeOptionalAttribute(getExtendAttr());
  writer.writeAttribute(getThreadAttr());
  writer.writeOptionalAttribute(getProjectionAttr());
}

/// Before this version of MLIR's own format, segment sizes are an attribute.
static constexpr int64_t nativeSegments = 6;

LogicalResult LocalTileOp::readProperties(DialectBytecodeReader &reader,
                                          OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  bool isNative = reader.getBytecodeVersion() >= nativeSegments;
  if (failed(reader.readAttribute(own.coordinate)) ||
      failed(reader.readOptionalAttribute(own.extend)))
    return failure();
  if (DenseI32ArrayAttr sizes; !isNative) {
    if (failed(reader.readAttribute(sizes)))
      return failure();
    if (sizes.asArrayRef().size() != own.operandSegmentSizes.size())
      return reader.emitError(
          "layout.local_tile has the wrong number of segments");
    llvm::copy(sizes.asArrayRef(), own.operandSegmentSizes.begin());
  }
  return failure(failed(reader.readOptionalAttribute(own.tiler)) ||
                 (isNative && failed(reader.readSparseArray(
                                  MutableArrayRef(own.operandSegmentSizes)))) ||
                 failed(readAddition(reader, own.projection)));
}

void LocalTileOp::writeProperties(DialectBytecodeWriter &writer) {
  ArrayRef<int32_t> sizes = getProperties().operandSegmentSizes;
  bool isNative = writer.getBytecodeVersion() >= nativeSegments;
  writer.writeAttribute(getCoordinateAttr());
  writer.writeOptionalAttribute(getExtendAttr());
  if (!isNative)
    writer.writeAttribute(DenseI32ArrayAttr::get(getContext(), sizes));
  writer.writeOptionalAttribute(getTilerAttr());
  if (isNative)
    writer.writeSparseArray(sizes);
  writer.writeOptionalAttribute(getProjectionAttr());
}
