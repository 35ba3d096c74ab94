//===- TableTest.cpp - Cases that are kept as data ------------------------===//

#include "Algebra/Language/Parser.h"
#include "Support.h"
#include "llvm/Support/LineIterator.h"
#include "llvm/Support/MemoryBuffer.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

namespace {
struct Row {
  std::string section, expression, value;
};
} // namespace

static std::vector<Row> readRows(const std::string &name) {
  auto file = llvm::MemoryBuffer::getFile(LAYOUT_TEST_DATA "/" + name);
  std::vector<Row> rows;
  if (!file)
    return rows;
  for (llvm::line_iterator line(**file); !line.is_at_end(); ++line) {
    if (line->starts_with("# "))
      continue;
    auto [rest, value] = line->rsplit('\t');
    auto [section, expression] = rest.contains('\t')
                                     ? rest.split('\t')
                                     : std::pair(llvm::StringRef(), rest);
    rows.push_back({section.str(), expression.str(), value.str()});
  }
  return rows;
}

static void checkRows(const std::vector<Row> &rows) {
  for (const Row &row : rows) {
    llvm::Expected<std::string> result = calculate(row.expression);
    llvm::StringRef wanted = row.value;
    bool isDefined = bool(result);
    std::string found =
        isDefined ? *result : llvm::toString(result.takeError());
    if (wanted.consume_front("error"))
      EXPECT_TRUE(!isDefined &&
                  llvm::StringRef(found).contains(wanted.ltrim(": ")))
          << row.expression << " gave " << found;
    else
      EXPECT_EQ(found, row.value) << row.expression;
  }
}

TEST(Tables, PaperExamples) {
  std::vector<Row> rows = readRows("paper-examples.tsv");
  EXPECT_EQ(rows.size(), 545U);
  checkRows(rows);
}

TEST(Tables, CuteAnswersPitfallsAndMessages) {
  for (const char *name : {"cute.tsv", "cute-more.tsv", "printouts.tsv",
                           "pitfalls.tsv", "messages.tsv", "unknowns.tsv",
                           "hopper.tsv", "names.tsv", "names-more.tsv"}) {
    std::vector<Row> rows = readRows(name);
    EXPECT_FALSE(rows.empty()) << name;
    checkRows(rows);
  }
}

TEST(Tables, ThreadsHoldWhatCuteGivesThem) {
  std::vector<Row> rows = readRows("partitions.tsv");
  EXPECT_EQ(rows.size(), 24U);
  for (const auto &[owners, thread, offsets] : rows) {
    Layout own = must(parseLayout(
        must(calculate(text("slice(", owners, ", (", thread, ",_,_,_))")))));
    std::string found;
    for (uint64_t k = 0; k < own.size().getValue(); ++k)
      found += text(k ? " " : "", must(mlir::layout::apply(own, Tuple(k))));
    EXPECT_EQ(found, offsets) << owners;
  }
}

TEST(Tables, TritonsLayoutsGoBothWays) {
  std::vector<Row> rows = readRows("triton-layouts.tsv");
  EXPECT_GE(rows.size(), 60U);
  for (const auto &[shape, attribute, images] : rows) {
    std::string ours =
        must(calculate(text("triton_layout(", attribute, ", ", shape, ')')));
    Layout layout = must(parseLayout(ours));
    std::string found;
    for (uint64_t k = 1; k < layout.size().getValue(); k *= 2)
      found +=
          text(k > 1 ? " " : "", must(mlir::layout::apply(layout, Tuple(k))));
    EXPECT_EQ(found, images) << attribute;
    std::string tile =
        llvm::StringRef(attribute).contains("shared") ? "" : ", " + shape;
    EXPECT_EQ(must(calculate(text("triton_layout(to_triton(", ours, tile, "), ",
                                  shape, ')'))),
              ours);
  }
}

TEST(Tables, StandardTilesHaveCutesDescriptors) {
  std::vector<Row> rows = readRows("descriptors.tsv");
  EXPECT_EQ(rows.size(), 71U);
  for (const auto &[tile, printed, bits] : rows) {
    EXPECT_EQ(
        must(calculate(text("is_same_function(", tile, ", ", printed, ')'))),
        "true");
    llvm::StringRef element =
        llvm::StringRef(tile).split('(').second.split(',').first;
    std::string fields =
        must(calculate(text("matrix_descriptor(", tile, ", ", element, ')')));
    EXPECT_TRUE(llvm::StringRef(fields).ends_with(bits)) << tile << fields;
  }
}

TEST(Tables, ThePapersCompositionsGoByMutualRefinement) {
  unsigned count = 0;
  for (const Row &row : readRows("paper-examples.tsv")) {
    Trace trace;
    detail::Environment environment{{}, &trace};
    if (!llvm::StringRef(row.section).starts_with("4.1.4") &&
        !llvm::StringRef(row.section).starts_with("4.1.5"))
      continue;
    ifDefined(detail::Parser(row.expression, &environment).parseAll());
    for (Tier tier : trace.tiers) {
      EXPECT_EQ(tier, Tier::MutualRefinement) << row.expression;
      ++count;
    }
  }
  EXPECT_GE(count, 6U);
}

TEST(Tables, EveryFunctionHasAnExampleThatCallsIt) {
  for (const detail::Function &function : detail::getFunctions()) {
    EXPECT_TRUE(function.example.starts_with(text(function.name, '(')));
    EXPECT_TRUE(ifDefined(calculate(function.example))) << function.name.str();
  }
  for (auto [alias, own] : detail::getAliases())
    EXPECT_NE(detail::findFunction(alias), nullptr) << alias.str();
}

TEST(Tables, NoMessageRepeatsAHint) {
  for (const Row &row : readRows("messages.tsv"))
    if (llvm::Error error = calculate(row.expression).takeError()) {
      EXPECT_LE(llvm::StringRef(llvm::toString(std::move(error)))
                    .count("with `extend`"),
                1U)
          << row.expression;
    }
}

TEST(Notation, RoundTrips) {
  Random random(1);
  for (int k = 0; k < 2000; ++k) {
    Layout layout = k % 2 ? random.decorated(500) : random.directed(500);
    ASSERT_EQ(must(parseLayout(text(layout))), layout);
    Morphism f = random.morphismFrom(random.shape(500));
    ASSERT_EQ(must(parseMorphism(text("\xEF\xBB\xBF ", f, "\r\n"))), f);
    ASSERT_TRUE(must(parseTuple(text(f.getDomain()))) == f.getDomain());
  }
}

static std::string repeat(const std::string &piece, size_t count) {
  std::string result;
  while (count-- > 0)
    result += piece;
  return result;
}

TEST(Notation, RefusesInputPastALimit) {
  auto nested = [](size_t depth) {
    return repeat("(", depth) + "1" + repeat(")", depth);
  };
  auto wide = [](size_t count) { return "(" + repeat("1,", count) + ")"; };
  EXPECT_TRUE(ifDefined(calculate(nested(limits::depth))));
  EXPECT_TRUE(ifDefined(calculate(wide(limits::entries))));
  for (const std::string &input :
       {nested(limits::depth + 1), nested(200000), wide(limits::entries + 1),
        wide(400000), "(" + repeat("(),", 300000) + ")", repeat("[", 200000),
        repeat("1+", 200000) + "1:1", repeat("flatten(", 100000),
        repeat("Shape<", 100000), repeat("(get<", 100000),
        repeat("ArithTuple(0) o ", 50000), repeat("tensor<", 100000),
        "(" + repeat("?,", 300) + ")", repeat("#layout.layout<", 50000),
        "[" + repeat("1,", 400000) + "]",
        "concat(" + repeat("1:1,", 200000) + ")", repeat("9", 500000),
        "concat(" + nested(limits::depth) + ")",
        "1" + repeat(" ", limits::textLength)}) {
    llvm::Expected<std::string> result = calculate(input);
    ASSERT_FALSE(bool(result)) << input.substr(0, 30);
    EXPECT_EQ(AlgebraError::take(result.takeError()).kind, ErrorKind::Limit)
        << input.substr(0, 30);
  }
}
