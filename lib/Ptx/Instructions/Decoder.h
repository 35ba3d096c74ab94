//===- Decoder.h - From a statement to an instruction -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_INSTRUCTIONS_DECODER_H
#define LAYOUT_LIB_PTX_INSTRUCTIONS_DECODER_H

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/STLFunctionalExtras.h"

namespace mlir::layout::ptx {

/// What the names in one function stand for.
class Names {
public:
  virtual ~Names() = default;
  virtual std::optional<Register> findRegister(StringRef name,
                                               unsigned scope) = 0;
  /// Of a register, or else 0. One of 128 bits takes two numbers.
  virtual unsigned countBits(StringRef name, unsigned scope) = 0;
  /// A special register, or the address of a variable or function in its space.
  virtual std::optional<std::pair<Register, Space>>
  findSymbol(StringRef name, unsigned scope) = 0;
  virtual Register getConstant(uint64_t value) = 0;
  virtual std::optional<uint32_t> findLabel(StringRef name, unsigned scope) = 0;
  virtual const std::vector<Operand> *findBranchTable(StringRef name,
                                                      unsigned scope) = 0;
  /// A variable of the function's own, in the space `.param`.
  virtual std::optional<Slot> findSlot(StringRef name, unsigned scope) = 0;
};

/// Takes the modifiers and operands of a statement one by one. Any that is left
/// over makes the instruction one that is not modelled. After an error all
/// methods give harmless values.
class Decoder {
public:
  Decoder(const Statement &statement, StringRef modifiers, Names &names,
          Instruction &result);
  Error finish();

  /// Fails, unless `holds`, as a form of the instruction that is not modelled.
  void require(bool holds);
  void fail(const Twine &message);

  bool take(StringRef modifier);
  /// The position in `modifiers` of the one that is there.
  std::optional<unsigned> takeOne(ArrayRef<StringRef> modifiers);
  unsigned expectOne(ArrayRef<StringRef> modifiers);
  /// For modifiers that make no difference here, such as hints for caches.
  void ignore(ArrayRef<StringRef> modifiers);
  /// The first that begins with `prefix`, without that.
  StringRef takeStarting(StringRef prefix);
  Type takeType();
  Space takeSpace();
  /// Sets the result's rounding from `.rn` and the like, with `suffix` after
  /// them.
  bool takeRounding(StringRef suffix = "");
  /// Of `.v2`, `.v4` or `.v8`, or 1.
  unsigned takeVectorLength();

  /// Sets the result's ordering, which is `otherwise` if none is stated.
  void takeOrdering(StringRef otherwise);
  /// For a fence or a hint, whatever modifiers and operands are left.
  void idles();

  bool hasOperand() const { return position < statement.operands.size(); }
  const Operand &peek() const;
  const Operand &next();
  Register toResult(const Operand &operand);
  Register toSource(const Operand &operand, Type type);
  /// These add the next operand to the result's.
  void addResult() { result.operands.push_back(toResult(next())); }
  void addSource(Type type) {
    result.operands.push_back(toSource(next(), type));
  }
  /// The two halves of a register of 128 bits.
  void addWide(bool isResult);
  /// `a|b`, or `a` and the sink.
  void addResultPair();
  /// `{a, b}`, or for one also `a`.
  void addResults(unsigned count);
  void addSources(unsigned count, Type type);
  /// A predicate, and then a register that says whether to negate it.
  void addPredicate();
  void addAddress(Space space) {
    result.addresses.push_back(toAddress(next(), space));
  }
  Address toAddress(const Operand &operand, Space space);
  uint64_t expectInteger();
  unsigned countBits(const Operand &operand) const;

  /// For one result that `compute` gives in each lane, from sources of `types`.
  void computes(decltype(Instruction::compute) compute, ArrayRef<Type> types);
  /// For one that the lanes do together.
  void meets(decltype(Instruction::complete) complete);

  const Statement &statement;
  Names &names;
  Instruction &result;
  /// Without one, it computes if it has a result, and acts if not.
  std::optional<Role> role;

private:
  ArrayRef<Operand> nextVector(unsigned count);
  Register findSource(const Operand &operand, Type type);

  SmallVector<StringRef, 8> modifiers;
  size_t position = 0;
  std::optional<std::string> failure;
};

/// Rounds as `instruction` says, while it lasts.
class Rounding {
public:
  explicit Rounding(const Instruction &instruction);
  ~Rounding();

private:
  bool isSet;
};

inline void doNothing(Warp &, const Instruction &) {}

constexpr Type word{Type::Unsigned, 32}, predicate{Type::Predicate, 1};

/// The parameters of `Instruction::compute`, for a lambda.
#define PTX_VALUE(...)                                                         \
  [](const Instruction &in, uint64_t a, uint64_t b, uint64_t c,                \
     uint64_t d) -> uint64_t { return __VA_ARGS__; }

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_INSTRUCTIONS_DECODER_H
