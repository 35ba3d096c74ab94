//===- ReportAccesses.cpp - The pass --layout-report-accesses -------------===//

#include "Algebra/Values/Failure.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Warps/Survey.h"
#include "layout/Dialect/Transforms/Passes.h"
#include <set>

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTREPORTACCESSESPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr StringRef unaligned =
    ", since its vector is not provably aligned and is moved in pieces";

static std::string advise(const SampledBuffer &buffer) {
  if (!buffer.obstacle.empty())
    return "no swizzle is safe for this buffer, since " + buffer.obstacle;
  auto [swizzle, conflicts] = buffer.chooseSwizzle();
  if (conflicts > 0)
    return "no one swizzle cures all accesses to this buffer";
  if (!swizzle)
    return "without the swizzle, this buffer has none";
  if (!buffer.hasOnlyLayouts)
    return text("upstream's ops access this buffer, and ",
                buffer.isSwizzled ? "one layout.view of it with "
                                  : "--layout-assign-swizzles with ",
                swizzle, " cures all");
  if (buffer.isPacked)
    return text("with the swizzle ", swizzle, " on offsets in whole ",
                buffer.getType().getElementType(), ", this buffer has none");
  return text("with the swizzle ", swizzle,
              buffer.isSwizzled ? " instead," : "",
              " on all its layouts, this buffer has none");
}

static void reportShared(const SampledBuffer &buffer, bool all) {
  std::string advice;
  for (const Samples &samples : buffer.users) {
    unsigned ways = 0;
    for (const WarpAccess &access : samples.accesses)
      ways = std::max(ways, bankConflicts(access));
    if (ways == 1 && all)
      emitRemark(samples.loc, "no bank conflict");
    if (ways <= 1)
      continue;
    if (advice.empty())
      advice = advise(buffer);
    emitRemark(samples.loc)
        << ways << "-way bank conflict"
        << (samples.isUnaligned ? unaligned : "") << "; " << advice;
  }
}

static void reportGlobal(const Samples &samples, bool all) {
  std::pair<unsigned, unsigned> worst(0, 1);
  for (const WarpAccess &access : samples.accesses) {
    std::set<uint64_t> distinct;
    for (const std::optional<uint64_t> &offset : access.offsets)
      if (offset)
        distinct.insert(*offset);
    unsigned needed = llvm::divideCeil(distinct.size() * access.elements *
                                           access.elementBytes,
                                       WarpAccess::sectorBytes);
    unsigned touched = sectors(access);
    if (touched * worst.second > worst.first * needed)
      worst = {touched, needed};
  }
  // Rows that start inside a sector waste a little, and no layout can help it.
  auto [touched, needed] = worst;
  if ((touched >= 2 * needed && touched > needed + 1) || (all && touched > 0))
    emitRemark(samples.loc)
        << "a warp touches " << touched << " sectors of 32 bytes, and its data "
        << "would fit in " << needed << (samples.isUnaligned ? unaligned : "");
}

namespace {
struct LayoutReportAccessesPass
    : layout::impl::LayoutReportAccessesPassBase<LayoutReportAccessesPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
  }

  void runOnOperation() override {
    markAllAnalysesPreserved();
    // Remarks go to locations, so they can come from a copy with calls inlined.
    OwningOpRef<Operation *> root = getOperation()->clone();
    if (failed(inlineLayoutCalls(*root, /*eraseUncalled=*/false)))
      return signalPassFailure();
    FailureOr<Survey> survey = surveyAccesses(*root);
    if (failed(survey))
      return signalPassFailure();
    auto reportUnknown = [&](const Samples &samples) {
      if (samples.accesses.empty() && all)
        emitRemark(samples.loc, "the addresses are not known at compile time");
    };
    for (const Samples &samples : survey->global) {
      reportUnknown(samples);
      reportGlobal(samples, all);
    }
    for (const SampledBuffer &buffer : survey->shared) {
      llvm::for_each(buffer.users, reportUnknown);
      reportShared(buffer, all);
    }
  }
};
} // namespace
