//===- DialectTest.cpp - The C++ API of the dialect -----------------------===//

#include "Directed.h"
#include "layout/Dialect/IR/Interop.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/Verifier.h"
#include <gtest/gtest.h>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::test;

/// The index of each mode, for an index into the whole.
static SmallVector<int64_t> splitIndex(const Layout &layout, uint64_t index) {
  SmallVector<int64_t> indices;
  for (const Tuple &mode : layout.getShape().modes()) {
    indices.push_back(int64_t(index % product(mode).getValue()));
    index /= product(mode).getValue();
  }
  return indices;
}

TEST(Interop, AffineMapsHaveTheLayoutFunction) {
  MLIRContext context;
  Random random(1);
  for (int k = 0; k < 300; ++k) {
    Layout layout = k % 2 ? random.decorated(40) : random.directed(40);
    AffineMap map = must(toAffineMap(layout, &context));
    for (auto [index, offset] : llvm::enumerate(tabulateSigned(layout)))
      for (auto [axis, value] :
           llvm::enumerate(map.compose(splitIndex(layout, index))))
        ASSERT_EQ(value, decode(int64_t(offset), axis)) << layout;
  }
}

TEST(Interop, StridedLayoutsRoundTrip) {
  MLIRContext context;
  Type f32 = Float32Type::get(&context);
  Random random(2);
  int strided = 0;
  for (int k = 0; k < 500; ++k) {
    Layout layout = random.decorated(40);
    bool isStrided = !layout.getSwizzle();
    for (const Tree &mode : layout.getTree().modes())
      isStrided &= recognize(tabulate(must(Layout::get(mode))))
                       .value_or(Tree())
                       .isEntry();
    std::optional<MemRefType> type = ifDefined(toMemRefType(layout, f32));
    ASSERT_EQ(type.has_value(), isStrided) << layout;
    if (!type)
      continue;
    ++strided;
    ASSERT_EQ(tabulate(must(fromMemRefType(*type))), tabulate(layout));
    uint64_t index = random.below(sizeOf(layout));
    ASSERT_EQ(uint64_t(type->getLayout()
                           .getAffineMap()
                           .compose(splitIndex(layout, index))
                           .front()),
              valueAt(layout, index));
  }
  EXPECT_GT(strided, 100);
  EXPECT_FALSE(
      ifDefined(fromMemRefType(MemRefType::get({ShapedType::kDynamic}, f32))));
  auto reversed =
      MemRefType::get({4}, f32, StridedLayoutAttr::get(&context, 3, {-1}));
  EXPECT_EQ(text(must(fromMemRefType(reversed))), "3 + (4):(-1)");
  EXPECT_EQ(must(toMemRefType(must(fromMemRefType(reversed)), f32)), reversed);
}

TEST(Builders, BuildOpsThatFold) {
  MLIRContext context;
  context.loadDialect<LayoutDialect>();
  OpBuilder builder(&context);
  Location loc = builder.getUnknownLoc();
  OwningOpRef<ModuleOp> module = ModuleOp::create(loc);
  builder.setInsertionPointToStart(module->getBody());
  auto index = [&](int64_t value) {
    return OpFoldResult(builder.getIndexAttr(value));
  };

  Value matrix = builder.createOrFold<MakeOp>(
      loc, ArrayRef({index(128), index(64)}), ArrayRef({index(64), index(1)}));
  Tiler tiler =
      must(Tiler::fromShape(toCoordinate(must(parseTuple("(16,8)")))));
  Value tiles = builder.createOrFold<ZippedDivideOp>(loc, matrix, tiler);
  Value offset = builder.createOrFold<ApplyOp>(loc, tiles,
                                               ArrayRef({index(17), index(9)}));
  APInt value;
  ASSERT_TRUE(matchPattern(offset, m_ConstantInt(&value)));
  EXPECT_EQ(value.getZExtValue(), 65U + 1024U + 8U);

  // The builders from before orders, projections and signs.
  Type type = matrix.getType();
  Attribute parts = builder.getI64IntegerAttr(16);
  TupleAttr shape = TupleAttr::get(&context, Nested<int64_t>::flat({256, 64}));
  TupleAttr one = TupleAttr::get(&context, Nested<int64_t>(1));
  ValueRange none;
  TileToShapeOp::create(builder, loc, matrix, shape, none);
  TileToShapeOp::create(builder, loc, type, matrix, shape, none, UnitAttr());
  LocalTileOp::create(builder, loc, matrix, none, parts, one, none,
                      /*extend=*/true);
  LocalTileOp::create(builder, loc, TypeRange(type), matrix, none, parts, one,
                      none);
  LocalPartitionOp::create(builder, loc, matrix, matrix, one, none,
                           builder.getUnitAttr());
  LeftInverseOp::create(builder, loc, matrix);
  LeftInverseOp::create(builder, loc, type, matrix);
  EXPECT_TRUE(succeeded(verify(*module)));
}
