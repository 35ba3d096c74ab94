//===- CuteAtoms.cpp - CuTe's names for the atoms -------------------------===//

#include "Algebra/Gpu/Atoms.h"
#include "llvm/ADT/STLFunctionalExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

using Names = SmallVector<StringRef, 2>;

static Names listAccumulators(const Atom &atom) {
  if (atom.element == "f16" || atom.element.starts_with("e"))
    return {"F32", "F16"};
  if (atom.element == "f64")
    return {"F64"};
  return {atom.element.contains('f') ? "F32" : "S32"};
}

/// The types that B may have beside that of A.
static Names listPartners(const Atom &atom) {
  for (Names family : {Names{"s8", "u8"}, {"s4", "u4"}, {"e4m3", "e5m2"}})
    if (llvm::is_contained(family, atom.element))
      return family;
  return {atom.element};
}

static Names listEndings(const Atom &atom) {
  if (atom.bits == 1)
    return {"_TN_ANDPOPC", "_TN_XORPOPC"};
  if (listAccumulators(atom).front() == "S32")
    return {"_TN", "_TN_SATURATE"};
  return {atom.isForWarpgroup() && atom.bits == 16 ? "" : "_TN"};
}

static void
listCuteNames(const Atom &atom,
              llvm::function_ref<void(const std::string &, Atom)> take) {
  bool isWide = atom.isForWarpgroup();
  int chip = isWide || (atom.bits == 64 && atom.m == 16) ? 90
             : atom.element.starts_with("e")             ? 89
                                                         : 80;
  for (StringRef sum : listAccumulators(atom))
    for (StringRef partner : listPartners(atom))
      for (StringRef form : isWide ? Names{"_RS", "_SS"} : Names{sum})
        for (StringRef ending : listEndings(atom)) {
          Atom own = atom;
          own.sharesA = form == "_SS";
          own.isLowered &= partner == atom.element && ending.size() <= 3;
          take(text("SM", chip, '_', atom.m, 'x', atom.n, 'x', atom.k, '_', sum,
                    atom.element.upper(), partner.upper(), form, ending),
               own);
        }
}

Expected<Atom> detail::findCuteAtom(StringRef name) {
  StringRef shown = name.take_front(80), rest = name;
  // In the namespace SM90, they begin with MMA.
  std::string wanted =
      rest.consume_front("MMA_") ? text("SM90_", rest) : name.str();
  uint64_t n = 0;
  name.split('x').second.consumeInteger(10, n);
  std::optional<Atom> found;
  std::string nearest;
  unsigned distance = shown.size();
  for (const Atom &atom : listAtoms(n))
    listCuteNames(atom, [&](const std::string &known, Atom own) {
      if (known == wanted)
        found = own;
    });
  if (found)
    return *found;
  for (auto [mark, what] : {std::pair("SPARSE", "is sparse"),
                            {"C64", "is for complex numbers"},
                            {"LDSM", "is ldmatrix; see ldmatrix_rows"},
                            {"STSM", "is stmatrix; see ldmatrix_rows"}})
    if (name.contains(mark))
      return malformed('\'', shown, "' is no supported atom: it ", what);
  if (StringRef chip = StringRef(wanted).split('_').first;
      !llvm::is_contained({"SM80", "SM89", "SM90"}, chip))
    return malformed(
        '\'', shown,
        "' is not supported: the atoms are those of SM80, SM89 and SM90");
  for (const Atom &atom : listAtoms(std::clamp<uint64_t>(n / 8 * 8, 8, 256)))
    listCuteNames(atom, [&](const std::string &known, Atom) {
      if (unsigned own = StringRef(wanted).take_front(80).edit_distance(known);
          own < distance || nearest.empty()) {
        distance = own;
        nearest = known;
      }
    });
  return withNote(malformed("unknown atom '", shown, '\''),
                  text("did you mean '", nearest, "'?"));
}
