//===- Printf.cpp - The arguments of gpu.printf ---------------------------===//

#include "Pipelines/Lowering/Printf.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/BuiltinOps.h"

using namespace mlir;

/// The conversion that reads each argument, such as "08lx".
static SmallVector<StringRef> findConversions(StringRef format) {
  SmallVector<StringRef> conversions;
  while (!(format = format.split('%').second).empty()) {
    size_t last = format.find_first_not_of("-+ #0123456789.*hljztL");
    StringRef own =
        format.take_front(last == StringRef::npos ? last : last + 1);
    format = format.drop_front(own.size());
    conversions.append(own.count('*'), "d");
    if (own.back() != '%')
      conversions.push_back(own);
  }
  return conversions;
}

void mlir::layout::detail::widenPrintedIntegers(gpu::PrintfOp op) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  SmallVector<StringRef> conversions = findConversions(op.getFormat());
  conversions.resize(op.getNumOperands(), "d");
  for (auto [use, conversion] :
       llvm::zip_equal(op->getOpOperands(), conversions)) {
    auto type = dyn_cast<IntegerType>(use.get().getType());
    if (!type)
      continue;
    bool isLong = type.getWidth() > 32 ||
                  conversion.find_first_of("ljzt") != StringRef::npos;
    IntegerType wide = builder.getIntegerType(isLong ? 64 : 32);
    if (type.getWidth() >= wide.getWidth())
      continue;
    bool isSigned = type.isSignless()
                        ? type.getWidth() > 1 && (conversion.back() == 'd' ||
                                                  conversion.back() == 'i')
                        : type.isSigned();
    Value value = use.get();
    if (!type.isSignless())
      value = UnrealizedConversionCastOp::create(
                  builder, builder.getIntegerType(type.getWidth()), value)
                  .getResult(0);
    use.set(isSigned ? Value(arith::ExtSIOp::create(builder, wide, value))
                     : arith::ExtUIOp::create(builder, wide, value));
  }
}
