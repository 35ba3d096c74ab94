//===- PendingProducts.cpp - Accumulators that are not ready yet ----------===//

#include "Conversion/PendingProducts.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// What may be true of a value, on some path to a place.
struct Flight {
  MmaOp product;
  /// The fewest products that have begun since, or more than any wait leaves
  /// if it is certain to be complete.
  uint64_t later = 0;
  bool mayBeUnused = true, mayBeUsed = false;
};
using Flights = llvm::MapVector<Value, Flight>;
constexpr uint64_t complete = UINT32_MAX;

/// Nothing stands for a place that has not been reached.
struct Paths : std::optional<Flights> {
  /// Returns whether that is news.
  bool add(const Flights &other);
};

class FlightChecker {
public:
  LogicalResult run(Operation *scope);

private:
  using Exit = function_ref<void(Operation *terminator, Flights &)>;

  void visit(Region &region, const Flights &entry, Exit exit);
  void visit(Operation *op, Flights &flights);
  void visitLoop(Operation *loop, ValueRange first, Flights &flights);
  void visitWhile(scf::WhileOp loop, Flights &flights);
  void visitRegions(Operation *op, Flights &flights);
  /// Takes note that `op` uses `value`.
  std::optional<Flight> take(Operation *op, Value value, Flights &flights);
  void define(Value value, std::optional<Flight> flight, Flights &flights);
  Flights forward(Operation *op, ValueRange from, ValueRange to,
                  Flights flights);
  void refuseUses(Operation *op, ValueRange operands, const Flights &flights);
  void refuse(Operation *op, const Flight &flight, const Twine &why);

  /// What was pending beside a product, or beside those that it adds to.
  DenseMap<Operation *, DenseSet<Value>> overlaps;
  /// The products for which, or for one that they add to, A is in registers.
  DenseSet<Operation *> readRegisters;
  bool hasFailed = false;
};
} // namespace

bool Paths::add(const Flights &other) {
  bool isNews = !has_value();
  Flights &flights = isNews ? emplace() : **this;
  for (auto [value, flight] : other) {
    auto [found, isNew] = flights.insert({value, flight});
    Flight &own = found->second, before = own;
    if (flight.mayBeUnused)
      own.later =
          own.mayBeUnused ? std::min(own.later, flight.later) : flight.later;
    own.mayBeUnused |= flight.mayBeUnused;
    own.mayBeUsed |= flight.mayBeUsed;
    isNews |= isNew || own.later != before.later ||
              own.mayBeUnused != before.mayBeUnused ||
              own.mayBeUsed != before.mayBeUsed;
  }
  return isNews;
}

void FlightChecker::refuse(Operation *op, const Flight &flight,
                           const Twine &why) {
  if (std::exchange(hasFailed, true))
    return;
  InFlightDiagnostic error = emitError(op->getLoc())
                             << "'" << op->getName() << "' " << why;
  if (MmaOp product = flight.product; op != product)
    error.attachNote(product.getLoc()) << "the product begins here";
}

void FlightChecker::refuseUses(Operation *op, ValueRange operands,
                               const Flights &flights) {
  for (Value operand : operands)
    if (const auto *found = flights.find(operand); found != flights.end())
      refuse(op, found->second,
             "uses an accumulator that may not be ready; use the result of a "
             "layout.wait for it");
}

std::optional<Flight> FlightChecker::take(Operation *op, Value value,
                                          Flights &flights) {
  auto *found = flights.find(value);
  if (found == flights.end())
    return std::nullopt;
  Flight flight = found->second;
  if (flight.mayBeUsed)
    refuse(op, flight,
           "uses a pending accumulator that may have been used before; it "
           "cannot be copied until it is waited for. To wait for its earlier "
           "steps alone, use nvvm.wgmma.wait.group.sync.aligned");
  found->second = {flight.product, 0, /*mayBeUnused=*/false,
                   /*mayBeUsed=*/true};
  return flight;
}

void FlightChecker::define(Value value, std::optional<Flight> flight,
                           Flights &flights) {
  if (auto *old = flights.find(value);
      old != flights.end() && old->second.mayBeUnused)
    refuse(old->second.product, old->second, "may never be waited for");
  if (flight)
    flights[value] = *flight;
  else
    flights.erase(value);
}

Flights FlightChecker::forward(Operation *op, ValueRange from, ValueRange to,
                               Flights flights) {
  auto taken = llvm::map_to_vector(
      from, [&](Value value) { return take(op, value, flights); });
  for (auto [value, flight] : llvm::zip(to, taken)) {
    bool mayRun = flight && flight->later != complete;
    if (mayRun && readRegisters.contains(flight->product))
      refuse(op, *flight,
             "passes on a product that may still be reading A from registers; "
             "wait for it first, or keep A in shared memory");
    if (mayRun && overlaps[flight->product].contains(value))
      refuse(op, *flight,
             "would move a pending accumulator to the registers of one that "
             "was pending beside it; wait for it first");
    define(value, flight, flights);
  }
  return flights;
}

//===----------------------------------------------------------------------===//
// Control flow
//===----------------------------------------------------------------------===//

void FlightChecker::visit(Region &region, const Flights &entry, Exit exit) {
  DenseMap<Block *, Paths> paths;
  llvm::SetVector<Block *> open;
  auto reach = [&](Block *block, const Flights &flights) {
    if (paths[block].add(flights))
      open.insert(block);
  };
  for (reach(&region.front(), entry); !open.empty() && !hasFailed;) {
    Block *block = open.pop_back_val();
    Flights flights = *paths[block];
    Operation *last =
        block->mightHaveTerminator() ? block->getTerminator() : nullptr;
    for (Operation &op : *block)
      if (&op != last)
        visit(&op, flights);
    if (!last || last->getNumSuccessors() == 0) {
      exit(last, flights);
      continue;
    }
    auto branch = dyn_cast<BranchOpInterface>(last);
    for (auto [k, next] : llvm::enumerate(last->getSuccessors())) {
      ValueRange passed =
          branch ? branch.getSuccessorOperands(k).getForwardedOperands()
                 : ValueRange();
      reach(next,
            forward(last, passed, next->getArguments().take_back(passed.size()),
                    flights));
    }
  }
}

void FlightChecker::visitLoop(Operation *loop, ValueRange first,
                              Flights &flights) {
  ValueRange carried = loop->getRegion(0).getArguments().drop_front();
  Paths body, after;
  after.add(forward(loop, first, loop->getResults(), flights));
  for (bool isNews = body.add(forward(loop, first, carried, flights));
       std::exchange(isNews, false);)
    visit(loop->getRegion(0), Flights(*body),
          [&](Operation *yield, Flights &own) {
            after.add(
                forward(yield, yield->getOperands(), loop->getResults(), own));
            isNews =
                body.add(forward(yield, yield->getOperands(), carried, own));
          });
  flights = *after;
}

void FlightChecker::visitWhile(scf::WhileOp loop, Flights &flights) {
  Paths before, after;
  for (bool isNews = before.add(
           forward(loop, loop.getInits(), loop.getBeforeArguments(), flights));
       std::exchange(isNews, false);)
    visit(loop.getBefore(), Flights(*before),
          [&](Operation *test, Flights &own) {
            ValueRange passed = test->getOperands().drop_front();
            after.add(forward(test, passed, loop.getResults(), own));
            visit(loop.getAfter(),
                  forward(test, passed, loop.getAfterArguments(), own),
                  [&](Operation *yield, Flights &inner) {
                    isNews =
                        before.add(forward(yield, yield->getOperands(),
                                           loop.getBeforeArguments(), inner));
                  });
          });
  flights = after.value_or(flights);
}

/// Of an op that is not known, any region may run any number of times.
void FlightChecker::visitRegions(Operation *op, Flights &flights) {
  bool runsOne = isa<scf::IfOp, scf::IndexSwitchOp, scf::ExecuteRegionOp,
                     affine::AffineIfOp, memref::AllocaScopeOp>(op);
  Paths after;
  if (!runsOne || llvm::any_of(op->getRegions(), std::mem_fn(&Region::empty)))
    after.add(flights);
  for (bool isNews = true; std::exchange(isNews, false);)
    for (Region &region : op->getRegions())
      if (!region.empty())
        visit(region, Flights(runsOne ? flights : *after),
              [&](Operation *yield, Flights &own) {
                ValueRange given = yield ? yield->getOperands() : ValueRange();
                if (!runsOne)
                  refuseUses(yield, given, own);
                isNews |=
                    after.add(forward(yield, given, op->getResults(), own)) &&
                    !runsOne;
              });
  flights = after.value_or(flights);
}

void FlightChecker::visit(Operation *op, Flights &flights) {
  if (auto loop = dyn_cast<scf::ForOp>(op))
    return visitLoop(loop, loop.getInitArgs(), flights);
  if (auto loop = dyn_cast<affine::AffineForOp>(op))
    return visitLoop(loop, loop.getInits(), flights);
  if (auto loop = dyn_cast<scf::WhileOp>(op))
    return visitWhile(loop, flights);
  auto waitFor = [&](uint64_t leaving) {
    for (Flight &flight : llvm::make_second_range(flights))
      flight.later = flight.later >= leaving ? complete : flight.later;
  };
  if (auto wait = dyn_cast<WaitOp>(op)) {
    if (std::optional<Flight> own = take(op, wait.getInput(), flights);
        own && own->later < wait.getLeaving())
      refuse(op, *own,
             "leaves the last " + Twine(wait.getLeaving()) +
                 " products running, but only " + Twine(own->later) +
                 " are certain to begin after its own");
    return waitFor(wait.getLeaving());
  }
  auto product = dyn_cast<MmaOp>(op);
  if (!product || !product.getBLayout()) {
    refuseUses(op, op->getOperands(), flights);
    if (op->getNumRegions() > 0)
      visitRegions(op, flights);
    return;
  }
  refuseUses(op, product.getA(), flights);
  auto shapeOf = [](MmaOp own) { return own.getAtom().split('_').first; };
  if (std::optional<Flight> own = take(op, product.getC(), flights);
      own && own->later != complete) {
    if (shapeOf(own->product) != shapeOf(product))
      refuse(op, *own,
             "adds to the pending accumulator of an atom of another shape; "
             "wait for it first");
    DenseSet<Value> earlier = overlaps.lookup(own->product);
    overlaps[op].insert_range(earlier);
    if (readRegisters.contains(own->product))
      readRegisters.insert(op);
  }
  if (!product.getALayout())
    readRegisters.insert(op);
  for (auto &[value, flight] : flights) {
    if (flight.mayBeUnused)
      overlaps[op].insert(value);
    flight.later += flight.mayBeUnused && flight.later != complete;
  }
  if (product.getAsync())
    define(product.getResult(), Flight{product}, flights);
  else
    waitFor(0);
}

LogicalResult FlightChecker::run(Operation *scope) {
  visit(scope->getRegion(0), {}, [&](Operation *end, Flights &flights) {
    if (end)
      refuseUses(end, end->getOperands(), flights);
    for (const Flight &flight : llvm::make_second_range(flights))
      if (MmaOp product = flight.product; flight.mayBeUnused)
        refuse(product, flight, "may never be waited for");
  });
  return failure(hasFailed);
}

LogicalResult mlir::layout::detail::checkPendingProducts(Operation *root) {
  llvm::SetVector<Operation *> scopes;
  root->walk([&](MmaOp op) {
    if (op.getAsync())
      scopes.insert(findThreadScope(op));
  });
  return success(llvm::count_if(scopes, [](Operation *scope) {
                   return failed(FlightChecker().run(scope));
                 }) == 0);
}
