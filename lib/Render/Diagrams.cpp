//===- Diagrams.cpp - Pictures with arrows --------------------------------===//

#include "Render/Svg.h"
#include "layout/Render/Pictures.h"
#include "llvm/Support/Format.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
constexpr size_t mostRows = 48;
constexpr int rowHeight = 34, boxHeight = 24, gap = 110, bracketStep = 9;

/// The entries of a tuple from top to bottom, with a bracket beside each tuple
/// inside it.
struct Column {
  explicit Column(const Tuple &tuple);

  int y(size_t row) const { return int(row) * rowHeight + rowHeight / 2; }
  int bracketRoom() const { return deepest * bracketStep + 4; }
  /// An entry with the parentheses around it, for text.
  std::string spell(size_t row) const;
  size_t spellWidth() const;
  void drawEntry(Svg &svg, size_t row, int middle, StringRef fill) const;
  /// `side` is -1 for brackets to the left and 1 for the right.
  void drawBrackets(Svg &svg, int side,
                    llvm::function_ref<int(size_t)> middleOf) const;

  struct Bracket {
    size_t first, last;
    int height;
  };
  std::vector<std::string> labels;
  std::vector<Bracket> brackets;
  int deepest = 0, x = 0, width = 32;
};
} // namespace

Column::Column(const Tuple &tuple) {
  for (Leaf entry : tuple.getEntries().take_front(mostRows)) {
    labels.push_back(text(entry));
    width = std::max(width, int(labels.back().size()) * Svg::advance + 14);
  }
  std::vector<Bracket> open;
  size_t row = 0;
  for (char token : tuple.getProfile()) {
    if (token == '*') {
      ++row;
    } else if (token == '(') {
      open.push_back({row, row, 1});
    } else {
      Bracket done = open.back();
      open.pop_back();
      // The outermost tuple is the column itself.
      if (open.empty() || done.first >= std::min(row, labels.size()))
        continue;
      done.last = std::min(row, labels.size()) - 1;
      open.back().height = std::max(open.back().height, done.height + 1);
      deepest = std::max(deepest, done.height);
      brackets.push_back(done);
    }
  }
}

std::string Column::spell(size_t row) const {
  if (row >= labels.size())
    return "";
  size_t opening = 0, inside = 0, closing = 0;
  for (const Bracket &bracket : brackets) {
    opening += bracket.first == row;
    inside += bracket.first < row && row <= bracket.last;
    closing += bracket.last == row;
  }
  return std::string(inside, ' ') + std::string(opening, '(') + labels[row] +
         std::string(closing, ')');
}

size_t Column::spellWidth() const {
  size_t widest = 1;
  for (size_t row = 0; row < labels.size(); ++row)
    widest = std::max(widest, spell(row).size());
  return widest;
}

void Column::drawEntry(Svg &svg, size_t row, int middle, StringRef fill) const {
  svg.box({x, middle - boxHeight / 2}, {width, boxHeight}, fill, /*radius=*/5);
  svg.label({x + width / 2, middle}, labels[row]);
}

void Column::drawBrackets(Svg &svg, int side,
                          llvm::function_ref<int(size_t)> middleOf) const {
  for (const Bracket &bracket : brackets) {
    int spine =
        (side < 0 ? x : x + width) + side * bracket.height * bracketStep;
    int top = middleOf(bracket.first) - boxHeight / 2 - 2;
    int bottom = middleOf(bracket.last) + boxHeight / 2 + 2;
    svg.polyline({{spine - side * 5, top},
                  {spine, top},
                  {spine, bottom},
                  {spine - side * 5, bottom}});
  }
}

static std::vector<std::string> noteCropping(size_t rows) {
  if (rows <= mostRows)
    return {};
  return {text("cropped to ", mostRows, " of ", rows, " entries")};
}

static std::string joinLines(StringRef title, ArrayRef<std::string> lines,
                             ArrayRef<std::string> notes) {
  std::string result = shorten(title) + '\n';
  for (const std::string &line : llvm::concat<const std::string>(lines, notes))
    result += text(StringRef(line).rtrim(), '\n');
  return result;
}

//===----------------------------------------------------------------------===//
// Morphisms
//===----------------------------------------------------------------------===//

/// Each arrow that changes rows gets a track of its own. Every row has a line
/// for the arrow that leaves it, and below it one for the arrow that arrives,
/// so that the two never share a stretch.
static std::vector<std::string>
routeArrows(ArrayRef<Arrow> arrows, const Column &left, const Column &right) {
  size_t rows = std::max(left.labels.size(), right.labels.size());
  size_t width = 2 * arrows.size() + 4;
  std::vector<std::string> lines(2 * rows, std::string(width, ' '));
  for (auto [k, arrow] : llvm::enumerate(arrows)) {
    if (arrow.target == Arrow::star || arrow.target > right.labels.size()) {
      lines[2 * k].replace(0, 2, arrow.target == Arrow::star ? "-*" : "-?");
      continue;
    }
    size_t track = 2 * k + 2, from = 2 * k, to = 2 * arrow.target - 1;
    for (size_t x = 0; x < width; ++x) {
      char &cell = lines[x < track ? from : to][x];
      cell = cell == ' ' ? '-' : cell;
    }
    for (size_t y = std::min(from, to); y <= std::max(from, to); ++y)
      lines[y][track] = y == from || y == to ? '+' : '|';
    lines[to].back() = '>';
  }
  for (auto [y, line] : llvm::enumerate(lines))
    line = text(
        llvm::left_justify(y % 2 ? "" : left.spell(y / 2), left.spellWidth()),
        ' ', line, ' ', y % 2 ? right.spell(y / 2) : "");
  return lines;
}

std::string mlir::layout::drawMorphism(const Morphism &f,
                                       PictureFormat format) {
  Column left(f.getDomain()), right(f.getCodomain());
  ArrayRef<Arrow> arrows = f.getArrows().getEntries().take_front(mostRows);
  std::vector<std::string> notes =
      noteCropping(std::max(f.getArrows().length(), f.getCodomain().length()));
  notes.push_back(shorten(text("encodes ", toLayout(f))));
  if (format != PictureFormat::Svg)
    return joinLines(text(f), routeArrows(arrows, left, right), notes);

  Svg svg;
  left.x = left.bracketRoom();
  right.x = left.x + left.width + gap;
  std::vector<StringRef> fills(right.labels.size(), "white");
  for (auto [k, arrow] : llvm::enumerate(arrows)) {
    Point from{left.x + left.width, left.y(k)};
    bool isDrawn = arrow.target != Arrow::star && arrow.target <= fills.size();
    if (isDrawn) {
      fills[arrow.target - 1] = Svg::fill(k);
      svg.link(from, {right.x, right.y(arrow.target - 1)}, Svg::stroke(k),
               true);
    } else {
      svg.polyline({from, {from.x + 12, from.y}});
      svg.label({from.x + 19, from.y + 2},
                arrow.target == Arrow::star ? "*" : "?");
    }
    left.drawEntry(svg, k, from.y, isDrawn ? Svg::fill(k) : "white");
  }
  for (auto [k, fill] : llvm::enumerate(fills))
    right.drawEntry(svg, k, right.y(k), fill);
  left.drawBrackets(svg, -1, [&](size_t row) { return left.y(row); });
  right.drawBrackets(svg, 1, [&](size_t row) { return right.y(row); });
  return svg.finish({right.x + right.width + right.bracketRoom(),
                     int(std::max(arrows.size(), fills.size())) * rowHeight},
                    text(f), notes);
}

//===----------------------------------------------------------------------===//
// Mutual refinements
//===----------------------------------------------------------------------===//

/// For each piece that is shown, the entry of `coarse` that it belongs to.
static std::vector<size_t> findOwners(const Tuple &fine, const Tuple &coarse) {
  std::vector<size_t> owners;
  std::vector<Tuple> parts = fine.split(coarse).value_or(std::vector<Tuple>());
  for (auto [k, part] : llvm::enumerate(parts))
    owners.insert(owners.end(), k < mostRows ? part.length() : 0, k);
  owners.resize(std::min(owners.size(), mostRows));
  return owners;
}

/// Marks the piece in `row` as the first, or a later one, of its entry.
static std::string spellOwner(const Column &column, ArrayRef<size_t> owners,
                              size_t row, bool isLeft) {
  if (row >= owners.size())
    return isLeft ? std::string(column.spellWidth() + 5, ' ') : "";
  bool isFirst = row == 0 || owners[row - 1] != owners[row];
  std::string name = isFirst ? column.spell(owners[row]) : "";
  if (!isLeft)
    return text(isFirst ? " -+- " : " -+  ", name);
  return text(llvm::left_justify(name, column.spellWidth()),
              isFirst ? " -+- " : "  +- ");
}

Expected<std::string> mlir::layout::drawMutualRefinement(const Tuple &first,
                                                         const Tuple &second,
                                                         PictureFormat format) {
  LAYOUT_TRY(refined, mutualRefinement(first, second));
  Column left(first), right(second);
  Column pieces(Tuple::flat(refined.second.getEntries()));
  std::vector<size_t> leftOwners = findOwners(refined.first, first);
  std::vector<size_t> rightOwners = findOwners(refined.second, second);
  std::string title = text(first, " and ", second);
  std::vector<std::string> notes = noteCropping(refined.second.length());
  notes.push_back(
      shorten(text("refine to ", refined.first, " and ", refined.second)));
  size_t rows = pieces.labels.size();
  if (format != PictureFormat::Svg) {
    std::vector<std::string> lines;
    lines.reserve(rows);
    for (size_t row = 0; row < rows; ++row)
      lines.push_back(
          text(spellOwner(left, leftOwners, row, true),
               llvm::right_justify(pieces.labels[row], pieces.spellWidth()),
               spellOwner(right, rightOwners, row, false)));
    return joinLines(title, lines, notes);
  }

  Svg svg;
  left.x = left.bracketRoom();
  pieces.x = left.x + left.width + gap / 2;
  right.x = pieces.x + pieces.width + gap / 2;
  for (size_t row = 0; row < rows; ++row)
    pieces.drawEntry(svg, row, pieces.y(row),
                     row < leftOwners.size() ? Svg::fill(leftOwners[row])
                                             : "white");
  for (bool isLeft : {true, false}) {
    const Column &column = isLeft ? left : right;
    ArrayRef<size_t> owners = isLeft ? leftOwners : rightOwners;
    // An entry stands level with the middle of its pieces.
    auto middleOf = [&](size_t entry) {
      auto [begin, end] = std::equal_range(owners.begin(), owners.end(), entry);
      return int((begin - owners.begin()) + (end - owners.begin())) *
             rowHeight / 2;
    };
    for (auto [row, entry] : llvm::enumerate(owners)) {
      if (isLeft)
        svg.link({left.x + left.width, middleOf(entry)},
                 {pieces.x, pieces.y(row)}, Svg::stroke(entry), false);
      else
        svg.link({pieces.x + pieces.width, pieces.y(row)},
                 {right.x, middleOf(entry)}, Svg::faint, false);
      if (row == 0 || owners[row - 1] != entry)
        column.drawEntry(svg, entry, middleOf(entry),
                         isLeft ? Svg::fill(entry) : "#eeeeee");
    }
    column.drawBrackets(svg, isLeft ? -1 : 1, middleOf);
  }
  return svg.finish(
      {right.x + right.width + right.bracketRoom(), int(rows) * rowHeight},
      title, notes);
}
