//===- IntegerBounds.cpp - The generated interface ------------------------===//

#include "layout/Dialect/IR/IntegerBounds.h"

#include "layout/Dialect/IR/IntegerBounds.cpp.inc"
