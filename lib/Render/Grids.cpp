//===- Grids.cpp - Pictures that are tables -------------------------------===//

#include "Algebra/Gpu/Pieces.h"
#include "Algebra/Values/Preconditions.h"
#include "Render/Svg.h"
#include "layout/Algebra/Tiling.h"
#include "layout/Render/Pictures.h"
#include "llvm/Support/Format.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct Cell {
  std::string content;
  std::optional<uint64_t> color;
};

struct Grid {
  std::string title;
  std::vector<std::string> rowNames, columnNames;
  /// Row by row.
  std::vector<Cell> cells;
  std::vector<std::string> notes;

  /// Makes room for as much of `rows` by `columns` as `format` can show.
  void resize(uint64_t rows, uint64_t columns, PictureFormat format);
  Cell &at(size_t row, size_t column) {
    return cells[row * columnNames.size() + column];
  }
  std::string draw(PictureFormat format);
  std::string drawText(size_t nameWidth, size_t cellWidth, bool colored);
  std::string drawSvg(size_t nameWidth, size_t cellWidth);
};
} // namespace

void Grid::resize(uint64_t rows, uint64_t columns, PictureFormat format) {
  uint64_t most = format == PictureFormat::Svg ? 64 : 32;
  for (uint64_t row = 0; row < std::min(rows, most); ++row)
    rowNames.push_back(text(row));
  for (uint64_t column = 0; column < std::min(columns, most); ++column)
    columnNames.push_back(text(column));
  cells.resize(rowNames.size() * columnNames.size());
  if (rows > most || columns > most)
    notes.push_back(text("cropped to ", rowNames.size(), " x ",
                         columnNames.size(), " of ", rows, " x ", columns));
}

std::string Grid::draw(PictureFormat format) {
  size_t nameWidth = 1, cellWidth = 1;
  for (const std::string &name : rowNames)
    nameWidth = std::max(nameWidth, name.size());
  for (const std::string &name : columnNames)
    cellWidth = std::max(cellWidth, name.size());
  for (const Cell &cell : cells)
    cellWidth = std::max(cellWidth, cell.content.size());
  if (format == PictureFormat::Svg)
    return drawSvg(nameWidth, cellWidth);
  return drawText(nameWidth, cellWidth, format == PictureFormat::ColoredText);
}

std::string Grid::drawText(size_t nameWidth, size_t cellWidth, bool colored) {
  static constexpr int backgrounds[] = {153, 223, 157, 217, 183, 229, 159, 181};
  std::string result;
  llvm::raw_string_ostream os(result);
  os << shorten(title) << '\n';
  os.indent(nameWidth + 2);
  for (const std::string &name : columnNames)
    os << llvm::right_justify(name, cellWidth + 1);
  os << '\n';
  os.indent(nameWidth + 1) << '+'
                           << std::string(columnNames.size() * (cellWidth + 1),
                                          '-')
                           << '\n';
  for (auto [row, name] : llvm::enumerate(rowNames)) {
    os << llvm::right_justify(name, nameWidth) << " |";
    for (size_t column = 0; column < columnNames.size(); ++column) {
      const auto &[content, color] = at(row, column);
      if (colored && color)
        os << "\033[30;48;5;" << backgrounds[*color % std::size(backgrounds)]
           << 'm';
      os << llvm::right_justify(content.empty() ? "." : StringRef(content),
                                cellWidth + 1);
      if (colored && color)
        os << "\033[0m";
    }
    os << '\n';
  }
  for (const std::string &note : notes)
    os << note << '\n';
  return result;
}

std::string Grid::drawSvg(size_t nameWidth, size_t cellWidth) {
  Point cell{std::max(int(cellWidth) * Svg::advance + 12, 28), 28};
  Point origin{int(nameWidth) * Svg::advance + 12, 22};
  Svg svg;
  for (auto [column, name] : llvm::enumerate(columnNames))
    svg.label({origin.x + int(column) * cell.x + cell.x / 2, origin.y / 2},
              name, Svg::faint);
  for (auto [row, name] : llvm::enumerate(rowNames)) {
    int y = origin.y + int(row) * cell.y;
    svg.label({origin.x / 2, y + cell.y / 2}, name, Svg::faint);
    for (size_t column = 0; column < columnNames.size(); ++column) {
      const auto &[content, color] = at(row, column);
      int x = origin.x + int(column) * cell.x;
      svg.box({x, y}, cell, color ? Svg::fill(*color) : "white");
      if (!content.empty())
        svg.label({x + cell.x / 2, y + cell.y / 2}, content);
    }
  }
  return svg.finish({origin.x + int(columnNames.size()) * cell.x,
                     origin.y + int(rowNames.size()) * cell.y},
                    title, notes);
}

static Expected<std::pair<uint64_t, uint64_t>> readTile(const Tuple &tile) {
  LAYOUT_CHECK(requireStatic(tile, "a picture of"));
  LAYOUT_CHECK(requireShape(tile));
  std::vector<Tuple> modes = tile.modes();
  if (modes.size() != 2)
    return malformed("a tile's shape is (rows, columns), not ", tile);
  return std::pair(product(modes[0]).getValue(), product(modes[1]).getValue());
}

/// The size of the first mode, or 1 if there is none.
static uint64_t leadingSize(const Tree &tree) {
  std::vector<Tree> modes = tree.modes();
  return modes.empty() ? 1 : sizeOf(modes.front().getEntries()).getValue();
}

Expected<std::string> mlir::layout::drawLayout(const Layout &layout,
                                               const std::optional<Tuple> &tile,
                                               PictureFormat format) {
  LAYOUT_CHECK(requireStatic(layout, "the picture of"));
  std::vector<Tree> modes = layout.getTree().modes();
  // A single mode reads best as a row.
  uint64_t rows = modes.size() < 2 ? 1 : leadingSize(layout.getTree());
  uint64_t columns = layout.size().getValue() / rows;
  std::pair<uint64_t, uint64_t> tileSize(rows, columns);
  if (tile) {
    LAYOUT_TRY(given, readTile(*tile));
    tileSize = given;
  } else if (modes.size() == 1) {
    tileSize.second = leadingSize(modes[0]);
  } else if (modes.size() > 1) {
    tileSize = {leadingSize(modes[0]), leadingSize(modes[1])};
  }

  Grid grid;
  grid.title = text(layout);
  grid.resize(rows, columns, format);
  uint64_t field = tile ? 0 : layout.getSwizzle().getTargetMask();
  for (size_t row = 0; row < grid.rowNames.size(); ++row) {
    for (size_t column = 0; column < grid.columnNames.size(); ++column) {
      Offset offset = offsetIn(layout, row + column * rows);
      // Tiles that touch, even at a corner, get different colours.
      uint64_t color =
          field ? (offset.getInteger().getValue() & field) >>
                      llvm::countr_zero(field)
                : row / tileSize.first * 3 + column / tileSize.second;
      grid.at(row, column) = {text(offset), color};
    }
  }
  return grid.draw(format);
}

Expected<std::string> mlir::layout::drawThreadValues(const Layout &layout,
                                                     const Tuple &tile,
                                                     PictureFormat format) {
  LAYOUT_CHECK(requireStatic(layout, "the picture of"));
  LAYOUT_TRY(tileSize, readTile(tile));
  auto [rows, columns] = tileSize;
  if (layout.getTree().rank() < 2)
    return malformed("a thread-value layout has two modes or more, but ",
                     layout, " has ", layout.getTree().rank());
  LAYOUT_CHECK(requireOrdinaryStrides(layout, "a thread-value layout"));
  if (!layout.isOrdinary())
    return undefined(layout, " begins before the tile ", tile);
  LAYOUT_TRY(needed, cosize(layout));
  if (needed.getValue() > rows * columns)
    return undefined(layout, " reaches index ", needed.getValue() - 1,
                     ", outside the tile ", tile);

  Grid grid;
  grid.title = text(layout, " over ", tile);
  grid.resize(rows, columns, format);
  uint64_t threads = leadingSize(layout.getTree());
  uint64_t size = layout.size().getValue(), values = size / threads;
  bool isShared = false;
  for (uint64_t k = 0; k < std::min(size, limits::points); ++k) {
    uint64_t thread = k / values, value = k % values;
    uint64_t index = offsetAt(layout, thread + value * threads);
    if (index % rows >= grid.rowNames.size() ||
        index / rows >= grid.columnNames.size())
      continue;
    Cell &cell = grid.at(index % rows, index / rows);
    if (cell.content.empty()) {
      cell = {text('T', thread, 'V', value), thread};
    } else if (cell.content.back() != '+') {
      cell.content += '+';
      isShared = true;
    }
  }
  if (isShared)
    grid.notes.emplace_back("+ marks an element that is held more than once");
  if (size > limits::points)
    grid.notes.push_back(text("cropped to the first ", limits::points, " of ",
                              size, " thread-value pairs"));
  return grid.draw(format);
}

Expected<std::string> mlir::layout::drawMatrixRows(const Layout &tile,
                                                   const Layout &owners,
                                                   uint64_t bits,
                                                   PictureFormat format) {
  LAYOUT_TRY(tileSize, readTile(tile.getShape()));
  LAYOUT_CHECK(requireStatic(tile, "the picture of"));
  LAYOUT_TRY(mine, compose(tile, owners));
  LAYOUT_TRY(rows, findMatrixRows(mine, bits));
  uint64_t threads = leadingSize(mine.getTree()), size = rows.size().getValue();
  if (size > limits::points)
    return fail(ErrorKind::Limit, "the rows ", rows, " pass the limit of ",
                limits::points);
  // Of lanes with one row, an instruction only reads the first.
  std::map<uint64_t, uint64_t> namers;
  for (uint64_t k = 0; k < size; ++k)
    namers.emplace(offsetAt(rows, k), k);
  Grid grid;
  grid.title = text("the rows ", rows);
  grid.resize(tileSize.first, tileSize.second, format);
  for (size_t row = 0; row < grid.rowNames.size(); ++row) {
    for (size_t column = 0; column < grid.columnNames.size(); ++column) {
      auto offset = uint64_t(offsetIn(tile, row + column * tileSize.first)
                                 .getInteger()
                                 .getValue());
      uint64_t within = offset % (8 * widestAccess / bits);
      if (auto found = namers.find(offset - within); found != namers.end())
        grid.at(row,
                column) = {within ? "-" : text('T', found->second % threads),
                           found->second / 8};
    }
  }
  grid.notes.emplace_back("each thread names the 16 bytes from its element on; "
                          "eight make one matrix");
  return grid.draw(format);
}

std::string mlir::layout::drawBanks(const WarpAccess &access,
                                    PictureFormat format) {
  // For each row of 128 bytes and each bank, the lanes that touch the word.
  std::map<uint64_t, std::map<unsigned, std::set<size_t>>> lanes;
  unsigned perRow =
      WarpAccess::banks * WarpAccess::bankBytes / access.elementBytes;
  unsigned laneBytes = access.elementBytes * access.elements;
  for (auto [lane, offset] : llvm::enumerate(access.offsets)) {
    for (unsigned byte = 0; offset && byte < laneBytes; ++byte) {
      uint64_t element = *offset + byte / access.elementBytes;
      uint64_t place =
          element % perRow * access.elementBytes + byte % access.elementBytes;
      lanes[element / perRow][place / WarpAccess::bankBytes].insert(lane);
    }
  }

  Grid grid;
  unsigned conflicts = bankConflicts(access);
  grid.title =
      text("lanes by bank, ", laneBytes,
           " bytes each: ", conflicts > 1 ? text(conflicts, "-way") : "no",
           " conflict");
  grid.resize(lanes.size(), WarpAccess::banks, format);
  unsigned phase =
      WarpAccess::lanes / llvm::divideCeil(laneBytes, WarpAccess::bankBytes);
  for (auto [row, line] : llvm::enumerate(lanes)) {
    if (row == grid.rowNames.size())
      break;
    grid.rowNames[row] = text(line.first);
    for (const auto &[bank, users] : line.second)
      grid.at(row, bank) = {text(*users.begin(), users.size() > 1 ? "+" : ""),
                            *users.begin() / phase};
  }
  grid.notes.emplace_back(
      "a row is 128 bytes, a column is a bank; + marks a shared word");
  if (phase < WarpAccess::lanes)
    grid.notes.push_back(
        text("only lanes in one phase of ", phase, " can conflict"));
  return grid.draw(format);
}
