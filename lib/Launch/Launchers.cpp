//===- Launchers.cpp - A host function for each kernel --------------------===//

#include "Launch/Launchers.h"
#include "Algebra/Gpu/TensorMaps.h"
#include "Algebra/Values/Failure.h"
#include "Dialect/IR/Accesses.h"
#include "Pipelines/Passes.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Pass/PassManager.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

void mlir::layout::detail::keepOnlyKernels(ModuleOp module) {
  auto isHostCode = [](Operation &op) { return !isa<gpu::GPUModuleOp>(op); };
  for (Operation &op : llvm::make_filter_range(*module.getBody(), isHostCode))
    op.dropAllReferences();
  for (Operation &op : llvm::make_early_inc_range(*module.getBody()))
    if (isHostCode(op))
      op.erase();
}

//===----------------------------------------------------------------------===//
// Reading a kernel
//===----------------------------------------------------------------------===//

/// Follows `argument` through views and calls. The executor catches a write
/// that this misses.
static void readUses(Value argument, Demands &demands) {
  // With each, whether it begins where the argument does.
  llvm::SetVector<std::pair<Value, int>> aliases;
  aliases.insert({argument, true});
  for (size_t k = 0; k < aliases.size(); ++k) {
    auto [value, isWhole] = aliases[k];
    for (OpOperand &use : value.getUses()) {
      Operation *op = use.getOwner();
      demands.isWritten |= hasEffect<MemoryEffects::Write>(op, value);
      auto aligned = dyn_cast<memref::AssumeAlignmentOp>(op);
      if (aligned && isWhole)
        demands.alignment =
            std::max<uint64_t>(demands.alignment, aligned.getAlignment());
      if (auto view = dyn_cast<ViewLikeOpInterface>(op);
          view && view.getViewSource() == value)
        aliases.insert({op->getResult(0),
                        isWhole && (aligned || isa<memref::CastOp>(op))});
      auto call = dyn_cast<CallOpInterface>(op);
      auto callee = dyn_cast_if_present<FunctionOpInterface>(
          call ? call.resolveCallable() : nullptr);
      if (callee && !callee.isExternal() &&
          use.getOperandNumber() < callee.getNumArguments())
        aliases.insert({callee.getArgument(use.getOperandNumber()), isWhole});
    }
  }
}

static unsigned countBits(Type type) {
  if (auto complex = dyn_cast<ComplexType>(type))
    return 2 * countBits(complex.getElementType());
  return type.isIndex()        ? 64
         : type.isIntOrFloat() ? type.getIntOrFloatBitWidth()
                               : 0;
}

static Demands readDemands(Value argument) {
  Type type = argument.getType();
  auto memref = dyn_cast<MemRefType>(type);
  auto map = dyn_cast<TensorMapType>(type);
  Type element = memref ? memref.getElementType()
                 : map  ? map.getElementType()
                        : type;
  Demands demands;
  demands.bits = countBits(element);
  demands.element =
      element.isIntOrIndex() ? text('i', demands.bits) : text(element);
  if (auto real = dyn_cast<FloatType>(element))
    demands.semantics = &real.getFloatSemantics();
  if (demands.bits == 0)
    return demands;
  if (memref && isGlobal(memref) &&
      succeeded(memref.getStridesAndOffset(demands.strides, demands.offset))) {
    demands.kind = Demands::MemRef;
    demands.shape.assign(memref.getShape());
    demands.isRowMajor = memref.getLayout().isIdentity();
    demands.alignment =
        demands.getBytes() / (isa<ComplexType>(element) ? 2 : 1);
    readUses(argument, demands);
  } else if (std::optional<Box> box =
                 map ? ifDefined(
                           findBox(map.getTile().getValue(), demands.bits))
                     : std::nullopt) {
    demands.kind = Demands::TensorMap;
    demands.shape.assign(box->modes.size(), ShapedType::kDynamic);
    demands.strides = demands.shape;
    demands.strides[box->modes.front()] = 1;
    demands.alignment = 16;
    demands.isWritten = llvm::any_of(argument.getUsers(), [&](Operation *op) {
      return isa<CopyOp>(op) && cast<CopyOp>(op).getTarget() == argument;
    });
  } else if (demands.bits <= 64 &&
             (type.isSignlessIntOrIndex() || isa<FloatType>(type))) {
    demands.kind = demands.semantics ? Demands::Float : Demands::Integer;
  }
  return demands;
}

static std::array<int64_t, 3>
readKnownSize(std::optional<ArrayRef<int32_t>> known) {
  std::array<int64_t, 3> size{};
  if (known)
    llvm::copy(known->take_front(3), size.begin());
  return size;
}

//===----------------------------------------------------------------------===//
// Writing its launcher
//===----------------------------------------------------------------------===//

/// Adds the parameters and the ops that make a value of `type`, and names it.
static std::string writeArgument(const std::string &name, Type type,
                                 const Demands &demands,
                                 SmallVectorImpl<std::string> &parameters,
                                 std::string &body) {
  if (auto map = dyn_cast<TensorMapType>(type)) {
    std::string buffer = text("memref<?x", map.getElementType(), '>');
    parameters.push_back(text(name, ".buffer: ", buffer));
    SmallVector<std::string> sizes, strides;
    for (auto [k, stride] : llvm::enumerate(demands.strides)) {
      sizes.push_back(text(name, ".size", k));
      strides.push_back(stride == 1 ? "1" : text(name, ".stride", k));
      parameters.push_back(
          text(name, ".size", k, ": index, ", name, ".stride", k, ": index"));
    }
    body +=
        text(name, ".layout = layout.make (", llvm::join(sizes, ","), "):(",
             llvm::join(strides, ","), ")\n", name, " = layout.tensor_map ",
             name, ".buffer, ", name, ".layout : ", buffer, " -> ", type, '\n');
    return name;
  }
  if (demands.kind == Demands::MemRef || demands.bits == 64) {
    parameters.push_back(text(name, ": ", type));
    return name;
  }
  parameters.push_back(name + ".word: i64");
  body += text(name, " = arith.trunci ", name, ".word : i64 to i", demands.bits,
               '\n');
  if (demands.kind == Demands::Integer)
    return name;
  body += text(name, ".real = arith.bitcast ", name, " : i", demands.bits,
               " to ", type, '\n');
  return name + ".real";
}

static LogicalResult writeLauncher(ModuleOp module, gpu::GPUFuncOp kernel,
                                   const Launcher &launcher) {
  SmallVector<std::string> parameters, operands;
  std::string body;
  for (auto [k, type, demands] :
       llvm::enumerate(kernel.getArgumentTypes(), launcher.demands))
    operands.push_back(
        text(writeArgument(text("%a", k), type, demands, parameters, body),
             " : ", type));
  parameters.push_back("%gx: index, %gy: index, %gz: index, %bx: index, "
                       "%by: index, %bz: index, %bytes: i64");
  std::string source =
      text("func.func @", launcher.function, '(', llvm::join(parameters, ", "),
           ") {\n", body,
           "%shared = arith.trunci %bytes : i64 to i32\ngpu.launch_func ",
           SymbolRefAttr::get(SymbolTable::getSymbolName(kernel->getParentOp()),
                              FlatSymbolRefAttr::get(kernel)),
           " blocks in (%gx, %gy, %gz) threads in (%bx, %by, %bz) "
           "dynamic_shared_memory_size %shared ",
           operands.empty() ? "" : "args(" + llvm::join(operands, ", ") + ")",
           "\nreturn }");
  if (failed(parseSourceString(
          source, module.getBody(),
          ParserConfig(module.getContext(), /*verifyAfterParse=*/false))))
    return failure();
  module.getBody()->back().walk(
      [&](Operation *op) { op->setLoc(kernel.getLoc()); });
  return success();
}

LogicalResult
mlir::layout::detail::addLaunchers(ModuleOp module,
                                   function_ref<StringRef(Location)> findName,
                                   std::vector<KernelSignature> &signatures,
                                   std::vector<Launcher> &launchers) {
  auto findAll = [&] {
    SmallVector<gpu::GPUFuncOp> kernels;
    for (auto own : module.getOps<gpu::GPUModuleOp>())
      for (auto function : own.getOps<gpu::GPUFuncOp>())
        if (function.isKernel())
          kernels.push_back(function);
    return kernels;
  };
  std::vector<SmallVector<Type>> stated;
  for (gpu::GPUFuncOp kernel : findAll()) {
    signatures.push_back({kernel.getName().str(), {}});
    stated.emplace_back(kernel.getArgumentTypes());
    for (auto [k, type] : llvm::enumerate(kernel.getArgumentTypes())) {
      StringRef name = findName(kernel.getArgument(k).getLoc());
      signatures.back().parameters.push_back(
          {name.empty() ? text("arg", k) : name.str(), text(type)});
    }
  }
  if (signatures.empty())
    return emitError(module.getLoc(),
                     "there is no kernel to launch; that takes a gpu.func with "
                     "the word 'kernel', in a gpu.module");
  module->setDiscardableAttr(gpu::GPUDialect::getContainerModuleAttrName(),
                             UnitAttr::get(module.getContext()));
  // This gives memrefs the types that a caller has to pass.
  PassManager pm(module.getContext());
  pm.addPass(createLowerMemRefLayoutsPass());
  if (failed(pm.run(module)))
    return failure();

  for (auto [kernel, types] : llvm::zip_equal(findAll(), stated)) {
    Launcher launcher{text("layout.launcher", launchers.size()),
                      {},
                      readKnownSize(kernel.getKnownGridSize()),
                      readKnownSize(kernel.getKnownBlockSize())};
    for (auto [argument, type] : llvm::zip(kernel.getArguments(), types)) {
      launcher.demands.push_back(readDemands(argument));
      launcher.demands.back().isFlattened = argument.getType() != type;
    }
    if (llvm::any_of(launcher.demands, [](const Demands &own) {
          return own.kind == Demands::Unsupported;
        }))
      launcher.function.clear();
    else if (failed(writeLauncher(module, kernel, launcher)))
      return failure();
    launchers.push_back(std::move(launcher));
  }
  return success();
}
