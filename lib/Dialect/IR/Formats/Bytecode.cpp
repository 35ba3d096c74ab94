//===- Bytecode.cpp - Versions of stored IR -------------------------------===//
//
// Version 2 has signs and axes in attributes, more ops, and an optional last
// attribute on three ops. Those three keep the order of properties that ODS
// gave them in version 1, and add the new one at the end. Version 3 does the
// same for `store_fragment`, `copy` and `mma`, and has more ops again.
//
//===----------------------------------------------------------------------===//

#include "Dialect/IR/Formats/Bytecode.h"
#include "layout/Dialect/IR/LayoutOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Raise it with any change to an op's properties or an attribute's text.
static constexpr uint64_t currentVersion = 3;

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

/// An optional attribute that came with the version `since`.
template <typename T>
static LogicalResult readAddition(DialectBytecodeReader &reader, T &attribute,
                                  uint64_t since = 2) {
  FailureOr<const DialectVersion *> version =
      reader.getDialectVersion<LayoutDialect>();
  if (failed(version) || static_cast<const Version *>(*version)->number < since)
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

/// ODS has a place for each of the two forms, and uses one of them.
static LogicalResult readSegments(DialectBytecodeReader &reader,
                                  MutableArrayRef<int32_t> sizes,
                                  bool isNative) {
  if (isNative != (reader.getBytecodeVersion() >= nativeSegments))
    return success();
  if (isNative)
    return reader.readSparseArray(sizes);
  DenseI32ArrayAttr attribute;
  if (failed(reader.readAttribute(attribute)))
    return failure();
  if (attribute.asArrayRef().size() != sizes.size())
    return reader.emitError("an op has the wrong number of segments");
  llvm::copy(attribute.asArrayRef(), sizes.begin());
  return success();
}

template <typename OpT>
static void writeSegments(DialectBytecodeWriter &writer, OpT op,
                          bool isNative) {
  ArrayRef<int32_t> sizes = op.getProperties().operandSegmentSizes;
  if (isNative != (writer.getBytecodeVersion() >= nativeSegments))
    return;
  if (isNative)
    writer.writeSparseArray(sizes);
  else
    writer.writeAttribute(DenseI32ArrayAttr::get(op.getContext(), sizes));
}

LogicalResult LocalTileOp::readProperties(DialectBytecodeReader &reader,
                                          OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readAttribute(own.coordinate)) ||
                 failed(reader.readOptionalAttribute(own.extend)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/false)) ||
                 failed(reader.readOptionalAttribute(own.tiler)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/true)) ||
                 failed(readAddition(reader, own.projection)));
}

void LocalTileOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeAttribute(getCoordinateAttr());
  writer.writeOptionalAttribute(getExtendAttr());
  writeSegments(writer, *this, /*isNative=*/false);
  writer.writeOptionalAttribute(getTilerAttr());
  writeSegments(writer, *this, /*isNative=*/true);
  writer.writeOptionalAttribute(getProjectionAttr());
}

LogicalResult StoreFragmentOp::readProperties(DialectBytecodeReader &reader,
                                              OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readOptionalAttribute(own.collective)) ||
                 failed(reader.readAttribute(own.coordinate)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/false)) ||
                 failed(reader.readOptionalAttribute(own.place_coordinate)) ||
                 failed(reader.readOptionalAttribute(own.shape)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/true)) ||
                 failed(readAddition(reader, own.atomic_add, 3)));
}

void StoreFragmentOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeOptionalAttribute(getCollectiveAttr());
  writer.writeAttribute(getCoordinateAttr());
  writeSegments(writer, *this, /*isNative=*/false);
  writer.writeOptionalAttribute(getPlaceCoordinateAttr());
  writer.writeOptionalAttribute(getShapeAttr());
  writeSegments(writer, *this, /*isNative=*/true);
  writer.writeOptionalAttribute(getAtomicAddAttr());
}

LogicalResult CopyOp::readProperties(DialectBytecodeReader &reader,
                                     OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readOptionalAttribute(own.async)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/false)) ||
                 failed(reader.readOptionalAttribute(own.place_coordinate)) ||
                 failed(reader.readOptionalAttribute(own.shape)) ||
                 failed(reader.readAttribute(own.source_coordinate)) ||
                 failed(reader.readAttribute(own.target_coordinate)) ||
                 failed(reader.readOptionalAttribute(own.zero_fill)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/true)) ||
                 failed(readAddition(reader, own.page_rows, 3)));
}

void CopyOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeOptionalAttribute(getAsyncAttr());
  writeSegments(writer, *this, /*isNative=*/false);
  writer.writeOptionalAttribute(getPlaceCoordinateAttr());
  writer.writeOptionalAttribute(getShapeAttr());
  writer.writeAttribute(getSourceCoordinateAttr());
  writer.writeAttribute(getTargetCoordinateAttr());
  writer.writeOptionalAttribute(getZeroFillAttr());
  writeSegments(writer, *this, /*isNative=*/true);
  writer.writeOptionalAttribute(getPageRowsAttr());
}

template <typename OpT>
static LogicalResult readOwners(DialectBytecodeReader &reader,
                                OperationState &state) {
  auto &own = state.getOrAddProperties<typename OpT::Properties>();
  return failure(failed(reader.readAttribute(own.atom)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/false)) ||
                 failed(reader.readOptionalAttribute(own.static_warps)) ||
                 failed(reader.readOptionalAttribute(own.tile)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/true)) ||
                 failed(readAddition(reader, own.permutation, 3)));
}

template <typename OpT>
static void writeOwners(DialectBytecodeWriter &writer, OpT op) {
  writer.writeAttribute(op.getAtomAttr());
  writeSegments(writer, op, /*isNative=*/false);
  writer.writeOptionalAttribute(op.getStaticWarpsAttr());
  writer.writeOptionalAttribute(op.getTileAttr());
  writeSegments(writer, op, /*isNative=*/true);
  writer.writeOptionalAttribute(op.getPermutationAttr());
}

LogicalResult MmaAOp::readProperties(DialectBytecodeReader &reader,
                                     OperationState &state) {
  return readOwners<MmaAOp>(reader, state);
}

void MmaAOp::writeProperties(DialectBytecodeWriter &writer) {
  writeOwners(writer, *this);
}

LogicalResult MmaBOp::readProperties(DialectBytecodeReader &reader,
                                     OperationState &state) {
  return readOwners<MmaBOp>(reader, state);
}

void MmaBOp::writeProperties(DialectBytecodeWriter &writer) {
  writeOwners(writer, *this);
}

LogicalResult MmaCOp::readProperties(DialectBytecodeReader &reader,
                                     OperationState &state) {
  return readOwners<MmaCOp>(reader, state);
}

void MmaCOp::writeProperties(DialectBytecodeWriter &writer) {
  writeOwners(writer, *this);
}

LogicalResult MmaOp::readProperties(DialectBytecodeReader &reader,
                                    OperationState &state) {
  auto &own = state.getOrAddProperties<Properties>();
  return failure(failed(reader.readOptionalAttribute(own.a_coordinate)) ||
                 failed(reader.readAttribute(own.atom)) ||
                 failed(reader.readOptionalAttribute(own.b_coordinate)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/false)) ||
                 failed(readSegments(reader, own.operandSegmentSizes,
                                     /*isNative=*/true)) ||
                 failed(readAddition(reader, own.async, 3)));
}

void MmaOp::writeProperties(DialectBytecodeWriter &writer) {
  writer.writeOptionalAttribute(getACoordinateAttr());
  writer.writeAttribute(getAtomAttr());
  writer.writeOptionalAttribute(getBCoordinateAttr());
  writeSegments(writer, *this, /*isNative=*/false);
  writeSegments(writer, *this, /*isNative=*/true);
  writer.writeOptionalAttribute(getAsyncAttr());
}
