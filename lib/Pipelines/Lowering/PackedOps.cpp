//===- PackedOps.cpp - Packed elements, in their registers ----------------===//
//
// Each narrow element is traced back to its bits in an `i32`. A float is then
// made without `cvt`: with the integer x in its lowest bits, the f16 1024 is
// 1024 + x. So one `lop3` and one subtraction convert a pair, once a `prmt` has
// put each of them in its half.
//
//===----------------------------------------------------------------------===//

#include "Conversion/WarpInstructions.h"
#include "Pipelines/Passes.h"
#include "layout/Algebra/Error.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/TypeUtilities.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERPACKEDOPSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

namespace {
/// Bits of a scalar or of a vector, whose first element has the lowest.
struct Field {
  Value source;
  uint64_t start;

  friend bool operator==(Field a, Field b) {
    return a.source == b.source && a.start == b.start;
  }
};

class Packer : public ImplicitLocOpBuilder {
public:
  explicit Packer(Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op), word(getI32Type()) {}

  Value lowerBitCast(vector::BitCastOp op);
  Value lowerConversion(Operation *op);

private:
  Value constant(uint64_t value) {
    return arith::ConstantIntOp::create(*this, word, int32_t(value));
  }
  template <typename OpT>
  Value apply(Value a, uint64_t b) {
    return createOrFold<OpT>(a, constant(b));
  }
  /// The four bytes of `a` and `b` that the nibbles of `selector` number.
  Value permute(Value a, Value b, uint64_t selector);
  Value resize(Value integer, unsigned bits);
  /// A scalar of the source of `field`, as an integer, and where it begins
  /// there.
  Field toScalar(Field field);
  /// The same in a register of 32 bits.
  Field toWord(Field field, unsigned bits);
  Value gather(Value vector, uint64_t start, unsigned bits);
  Value convertPair(Field first, Field second, unsigned bits, bool isSigned,
                    FloatType type);
  Value convertToSingle(Field field, unsigned bits, bool isSigned);

  Type word;
  DenseMap<Value, SmallVector<Value>> elements;
  DenseMap<std::pair<Value, uint64_t>, Value> words;
};
} // namespace

static unsigned countElementBits(Value value) {
  Type element = getElementTypeOrSelf(value);
  return element.isSignlessIntOrFloat() ? element.getIntOrFloatBitWidth() : 0;
}

/// Goes back through the ops that only move `bits` bits from `field` on.
static Field trace(Field field, unsigned bits) {
  while (Operation *op = field.source.getDefiningOp()) {
    unsigned width = countElementBits(field.source);
    uint64_t element = field.start / width, within = field.start % width;
    auto extract = dyn_cast<vector::ExtractOp>(op);
    auto shuffle = dyn_cast<vector::ShuffleOp>(op);
    if (isa<vector::BitCastOp, vector::ShapeCastOp, arith::BitcastOp>(op) &&
        llvm::isPowerOf2_32(countElementBits(op->getOperand(0))) &&
        countElementBits(op->getOperand(0)) >= bits)
      field.source = op->getOperand(0);
    else if (isa<vector::ToElementsOp>(op))
      field = {op->getOperand(0),
               cast<OpResult>(field.source).getResultNumber() *
                       uint64_t(width) +
                   field.start};
    else if (extract && extract.getSourceVectorType().getRank() == 1 &&
             extract.getNumIndices() == 1 &&
             extract.getStaticPosition()[0] >= 0)
      field = {op->getOperand(0),
               extract.getStaticPosition()[0] * width + field.start};
    else if (isa<vector::FromElementsOp>(op) && within + bits <= width)
      field = {op->getOperand(element), within};
    else if (shuffle && shuffle.getV1VectorType().getRank() == 1 &&
             within + bits <= width && shuffle.getMask()[element] >= 0) {
      uint64_t which = shuffle.getMask()[element],
               first = shuffle.getV1VectorType().getNumElements();
      field = {op->getOperand(which >= first),
               (which >= first ? which - first : which) * width + within};
    } else
      break;
  }
  return field;
}

Value Packer::permute(Value a, Value b, uint64_t selector) {
  return LLVM::CallIntrinsicOp::create(*this, word,
                                       getStringAttr("llvm.nvvm.prmt"),
                                       ValueRange{a, b, constant(selector)})
      .getResult(0);
}

Value Packer::resize(Value integer, unsigned bits) {
  return countElementBits(integer) < bits
             ? arith::ExtUIOp::create(*this, getIntegerType(bits), integer)
         : countElementBits(integer) > bits
             ? arith::TruncIOp::create(*this, getIntegerType(bits), integer)
             : integer;
}

Field Packer::toScalar(Field field) {
  unsigned width = countElementBits(field.source);
  Value scalar = field.source;
  if (isa<VectorType>(scalar.getType())) {
    SmallVector<Value> &all = elements[scalar];
    if (all.empty())
      all = splitVector(*this, getLoc(), scalar);
    scalar = all[field.start / width];
  }
  return {createOrFold<arith::BitcastOp>(getIntegerType(width), scalar),
          field.start % width};
}

Field Packer::toWord(Field field, unsigned bits) {
  field = trace(field, bits);
  auto type = dyn_cast<VectorType>(field.source.getType());
  unsigned width = countElementBits(field.source);
  bool isWhole = type && (width == 8 || width == 16) &&
                 type.getNumElements() * width % 32 == 0;
  uint64_t within = field.start % (isWhole ? 32 : std::min(width, 32U));
  Value &own = words[{field.source, field.start - within}];
  if (own)
    return {own, within};
  if (isWhole) {
    Value flat = createOrFold<vector::ShapeCastOp>(
        VectorType::get(type.getNumElements(), type.getElementType()),
        field.source);
    Value all = vector::BitCastOp::create(
        *this, VectorType::get(type.getNumElements() * width / 32, word), flat);
    return {
        own = vector::ExtractOp::create(*this, all, int64_t(field.start / 32)),
        within};
  }
  auto [scalar, start] = toScalar(field);
  scalar = createOrFold<arith::ShRUIOp>(
      scalar, arith::ConstantIntOp::create(*this, scalar.getType(),
                                           int64_t(start - within)));
  return {own = resize(scalar, 32), within};
}

/// An integer of those bits of a vector whose elements are narrower.
Value Packer::gather(Value vector, uint64_t start, unsigned bits) {
  unsigned each = countElementBits(vector);
  Type type = getIntegerType(bits);
  auto number = [&](uint64_t value) -> Value {
    return arith::ConstantIntOp::create(*this, type, int64_t(value));
  };
  Value sum = number(0);
  for (unsigned done = 0, run = 0; done < bits; done += run) {
    Field first = toWord({vector, start + done}, each);
    for (run = each;
         done + run < bits && toWord({vector, start + done + run}, each) ==
                                  Field{first.source, first.start + run};)
      run += each;
    Value part =
        apply<arith::AndIOp>(apply<arith::ShRUIOp>(first.source, first.start),
                             llvm::maskTrailingOnes<uint64_t>(run));
    sum = createOrFold<arith::OrIOp>(
        createOrFold<arith::ShLIOp>(resize(part, bits), number(done)), sum);
  }
  return sum;
}

Value Packer::lowerBitCast(vector::BitCastOp op) {
  VectorType type = op.getResultVectorType();
  unsigned bits = type.getElementTypeBitWidth();
  SmallVector<Value> results;
  for (int64_t k = 0; k < type.getNumElements(); ++k) {
    Value own;
    if (bits > countElementBits(op.getSource())) {
      own = gather(op.getSource(), k * bits, bits);
    } else {
      auto [source, start] = toWord({op.getSource(), uint64_t(k) * bits}, bits);
      own = resize(apply<arith::ShRUIOp>(source, start), bits);
    }
    results.push_back(
        createOrFold<arith::BitcastOp>(type.getElementType(), own));
  }
  return vector::FromElementsOp::create(*this, type, results);
}

//===----------------------------------------------------------------------===//
// Integers to floats
//===----------------------------------------------------------------------===//

Value Packer::convertPair(Field first, Field second, unsigned bits,
                          bool isSigned, FloatType type) {
  int fraction = int(type.getFPMantissaWidth()) - 1;
  for (Field *own : {&first, &second})
    if (own->start % 8 + bits > unsigned(fraction))
      *own = {apply<arith::ShRUIOp>(own->source, 4), own->start - 4};
  uint64_t low = first.start / 8, high = second.start / 8;
  Value pair = first.source == second.source && high == low + 2
                   ? apply<arith::ShRUIOp>(first.source, 8 * low)
                   : permute(first.source, second.source,
                             low * 0x11 + (high + 4) * 0x1100);
  uint64_t mask = 0, magic = 0;
  SmallVector<Attribute, 2> biases;
  for (auto [half, own] : llvm::enumerate(std::array{first, second})) {
    // An exponent that makes the last bit of the integer count as 1.
    int shift = int(own.start % 8);
    auto anchor =
        cast<FloatAttr>(getFloatAttr(type, std::ldexp(1.0, fraction - shift)));
    uint64_t sign = isSigned ? uint64_t(1) << (bits - 1) : 0;
    mask |= llvm::maskTrailingOnes<uint64_t>(bits) << shift << 16 * half;
    magic |= (anchor.getValue().bitcastToAPInt().getZExtValue() | sign << shift)
             << 16 * half;
    biases.push_back(
        getFloatAttr(type, anchor.getValueAsDouble() + double(sign)));
  }
  auto halves = VectorType::get(2, type);
  // LLVM would keep the mask and the exponent in two instructions.
  Value biased =
      createAssembly(*this, getLoc(), word, "lop3.b32 $0, $1, $2, $3, 0x6A;",
                     "=r,r,n,n", {pair, constant(mask), constant(magic)});
  return arith::SubFOp::create(
      *this, LLVM::BitcastOp::create(*this, halves, biased),
      arith::ConstantOp::create(*this, DenseElementsAttr::get(halves, biases)));
}

Value Packer::convertToSingle(Field field, unsigned bits, bool isSigned) {
  constexpr uint64_t anchor = 0x4B000000;
  uint64_t sign = isSigned ? uint64_t(1) << (bits - 1) : 0;
  Value biased =
      bits == 8 ? permute(apply<arith::XOrIOp>(field.source, sign * 0x01010101),
                          constant(anchor), 0x7440 + field.start / 8)
                : apply<arith::XOrIOp>(
                      apply<arith::AndIOp>(
                          apply<arith::ShRUIOp>(field.source, field.start), 15),
                      anchor | sign);
  return arith::SubFOp::create(
      *this, arith::BitcastOp::create(*this, getF32Type(), biased),
      arith::ConstantOp::create(*this, getF32FloatAttr(0x1p23F + float(sign))));
}

Value Packer::lowerConversion(Operation *op) {
  Value input = op->getOperand(0);
  auto type = cast<VectorType>(op->getResult(0).getType());
  auto real = cast<FloatType>(type.getElementType());
  unsigned bits = countElementBits(input);
  bool isSigned = isa<arith::SIToFPOp>(op);
  SmallVector<Value> results;
  for (int64_t k = 0; k < type.getNumElements(); k += 2) {
    Field first = toWord({input, uint64_t(k) * bits}, bits),
          second = toWord({input, uint64_t(k + 1) * bits}, bits);
    if (real.isF16() || (real.isBF16() && bits == 4)) {
      results.append(splitVector(
          *this, getLoc(), convertPair(first, second, bits, isSigned, real)));
      continue;
    }
    std::array singles{convertToSingle(first, bits, isSigned),
                       convertToSingle(second, bits, isSigned)};
    if (real.isF32()) {
      llvm::append_range(results, singles);
      continue;
    }
    // Eight bits fit the upper half, which is a bf16.
    Value lower = arith::BitcastOp::create(*this, word, singles[0]),
          upper = arith::BitcastOp::create(*this, word, singles[1]);
    results.append(
        splitVector(*this, getLoc(),
                    LLVM::BitcastOp::create(*this, VectorType::get(2, real),
                                            permute(lower, upper, 0x7632))));
  }
  return vector::FromElementsOp::create(*this, type, results);
}

static bool isFragment(Value value) {
  auto type = dyn_cast<VectorType>(value.getType());
  return type && type.getNumElements() <= layout::limits::entries &&
         llvm::isPowerOf2_32(countElementBits(value));
}

static void lowerPackedOps(gpu::GPUModuleOp module) {
  SmallVector<Operation *> conversions, casts;
  module.walk([&](Operation *op) {
    if (!isa<arith::SIToFPOp, arith::UIToFPOp, vector::BitCastOp>(op) ||
        !isFragment(op->getOperand(0)) || !isFragment(op->getResult(0)))
      return;
    auto type = cast<VectorType>(op->getResult(0).getType());
    unsigned from = countElementBits(op->getOperand(0)),
             to = type.getElementTypeBitWidth();
    if (isa<vector::BitCastOp>(op) && from != to && std::min(from, to) < 8 &&
        std::max(from, to) <= 64)
      casts.push_back(op);
    else if (!isa<vector::BitCastOp>(op) && (from == 4 || from == 8) &&
             (to == 16 || to == 32) && type.getNumElements() % 2 == 0)
      conversions.push_back(op);
  });
  // Uses come first, while they can still see through what they use.
  for (Operation *op :
       llvm::concat<Operation *const>(conversions, llvm::reverse(casts))) {
    Packer packer(op);
    auto cast = dyn_cast<vector::BitCastOp>(op);
    op->getResult(0).replaceAllUsesWith(cast ? packer.lowerBitCast(cast)
                                             : packer.lowerConversion(op));
    op->erase();
  }
}

namespace {
struct LowerPackedOpsPass
    : layout::detail::impl::LowerPackedOpsPassBase<LowerPackedOpsPass> {
  void runOnOperation() override { getOperation()->walk(lowerPackedOps); }
};
} // namespace
