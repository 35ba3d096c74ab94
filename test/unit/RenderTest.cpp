//===- RenderTest.cpp - Pictures of random and of huge values -------------===//

#include "Support.h"
#include "layout/Render/Pictures.h"
#include <gtest/gtest.h>
#include <sstream>

using namespace mlir::layout;
using namespace mlir::layout::test;

TEST(Pictures, AGridHoldsTheOffsets) {
  Random random(1);
  for (int k = 0; k < 300; ++k) {
    Layout layout = random.decorated(32);
    std::istringstream lines(
        must(drawLayout(layout, std::nullopt, PictureFormat::Text)));
    std::vector<Table> rows;
    for (std::string line; std::getline(lines, line);) {
      if (line.find('|') == std::string::npos)
        continue;
      std::istringstream cells(line.substr(line.find('|') + 1));
      rows.emplace_back(std::istream_iterator<uint64_t>(cells),
                        std::istream_iterator<uint64_t>());
    }
    ASSERT_EQ(rows.size() * rows.at(0).size(), sizeOf(layout)) << layout;
    for (auto [index, offset] : llvm::enumerate(tabulate(layout)))
      ASSERT_EQ(rows[index % rows.size()].at(index / rows.size()), offset)
          << layout;
  }
}

TEST(Pictures, DiagramsHaveABoxForEachEntryAndAHeadForEachArrow) {
  Random random(2);
  for (int k = 0; k < 500; ++k) {
    Morphism f = random.morphismFrom(random.shape(2000));
    size_t arrows =
        llvm::count_if(f.getArrows().getEntries(), [](const Arrow &arrow) {
          return arrow.target != Arrow::star;
        });
    std::string svg = drawMorphism(f, PictureFormat::Svg);
    ASSERT_EQ(llvm::StringRef(svg).count("rx="),
              f.getArrows().length() + f.getCodomain().length());
    ASSERT_EQ(llvm::StringRef(svg).count("z'"), arrows);
    std::string lines = drawMorphism(f, PictureFormat::Text);
    ASSERT_EQ(llvm::StringRef(lines).split('\n').second.count('>'), arrows)
        << lines;

    Tuple first = random.shape(20);
    auto refined = ifDefined(mutualRefinement(first, f.getDomain()));
    for (PictureFormat format : {PictureFormat::Text, PictureFormat::Svg})
      ASSERT_EQ(ifDefined(drawMutualRefinement(first, f.getDomain(), format))
                    .has_value(),
                refined.has_value());
  }
}

TEST(Pictures, LargeValuesAreCropped) {
  Layout huge = must(parseLayout("(1073741824,1073741824):(1073741824,1)"));
  Tuple ones = Tuple::flat(std::vector<Leaf>(1000, 1));
  for (PictureFormat format : {PictureFormat::Text, PictureFormat::Svg})
    for (const std::string &picture :
         {must(drawLayout(huge, std::nullopt, format)),
          must(drawThreadValues(huge, huge.getShape(), format)),
          drawMorphism(must(identity(ones)), format),
          must(drawMutualRefinement(ones, ones, format))}) {
      EXPECT_NE(picture.find("cropped"), std::string::npos);
      EXPECT_LT(picture.size(), 1000000U);
    }
}

TEST(Pictures, TextInSvgIsEscaped) {
  std::string svg = must(drawLayout(must(parseLayout("S<1,0,1> o 4:1")),
                                    std::nullopt, PictureFormat::Svg));
  EXPECT_NE(svg.find("S&lt;1,0,1&gt;"), std::string::npos);
  EXPECT_EQ(svg.find("S<1"), std::string::npos);
}
