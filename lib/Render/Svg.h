//===- Svg.h - Writing SVG --------------------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_RENDER_SVG_H
#define LAYOUT_LIB_RENDER_SVG_H

#include "Algebra/Values/Failure.h"

namespace mlir::layout::detail {

struct Point {
  int x, y;
};

/// A drawing in pixels, with a title above it and notes below.
class Svg {
public:
  /// The width of a character of a label.
  static constexpr int advance = 8;
  static constexpr StringRef ink = "#222222", faint = "#777777";

  /// A light fill, and a dark stroke of the same hue.
  static StringRef fill(uint64_t color);
  static StringRef stroke(uint64_t color);

  void box(Point corner, Point size, StringRef fill, int radius = 0);
  /// Centred on `center`.
  void label(Point center, StringRef content, StringRef color = ink);
  void polyline(ArrayRef<Point> points, StringRef color = faint);
  /// A curve that leaves and arrives level, with an arrowhead if asked.
  void link(Point from, Point to, StringRef color, bool hasHead);

  std::string finish(Point size, StringRef title,
                     ArrayRef<std::string> notes) const;

private:
  std::string body;
};

/// `title`, shortened if it would dwarf the picture.
std::string shorten(StringRef title);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_RENDER_SVG_H
