//===- Svg.cpp - Writing SVG ----------------------------------------------===//

#include "Render/Svg.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout::detail;

static std::string escape(StringRef content) {
  std::string escaped;
  llvm::raw_string_ostream os(escaped);
  llvm::printHTMLEscaped(content, os);
  return escaped;
}

std::string mlir::layout::detail::shorten(StringRef title) {
  constexpr size_t longest = 120;
  return title.size() <= longest ? title.str()
                                 : text(title.take_front(longest), "...");
}

StringRef Svg::fill(uint64_t color) {
  static constexpr StringRef fills[] = {"#c6dbf0", "#fddcb5", "#c9e8c4",
                                        "#f6c6c7", "#ddd0ec", "#f7efb2",
                                        "#bfe8e5", "#e6d5c8"};
  return fills[color % std::size(fills)];
}

StringRef Svg::stroke(uint64_t color) {
  static constexpr StringRef strokes[] = {"#2f6aa8", "#c9701a", "#3b8a3a",
                                          "#b83a3d", "#7450a6", "#94830f",
                                          "#1f8a84", "#855c3e"};
  return strokes[color % std::size(strokes)];
}

void Svg::box(Point corner, Point size, StringRef fill, int radius) {
  body += text("<rect x='", corner.x, "' y='", corner.y, "' width='", size.x,
               "' height='", size.y, radius ? text("' rx='", radius) : "",
               "' fill='", fill, "' stroke='#555555' stroke-width='0.6'/>\n");
}

void Svg::label(Point center, StringRef content, StringRef color) {
  // Not every viewer honours dominant-baseline.
  body += text("<text x='", center.x, "' y='", center.y + 4, "' fill='", color,
               "'>", escape(content), "</text>\n");
}

void Svg::polyline(ArrayRef<Point> points, StringRef color) {
  body += "<polyline points='";
  for (Point point : points)
    body += text(point.x, ',', point.y, ' ');
  body += text("' fill='none' stroke='", color, "' stroke-width='1.2'/>\n");
}

void Svg::link(Point from, Point to, StringRef color, bool hasHead) {
  int middle = (from.x + to.x) / 2, end = hasHead ? to.x - 8 : to.x;
  body += text("<path d='M", from.x, ' ', from.y, 'C', middle, ' ', from.y, ' ',
               middle, ' ', to.y, ' ', end, ' ', to.y, "' fill='none' stroke='",
               color, "' stroke-width='1.5'/>\n");
  if (hasHead)
    body += text("<path d='M", to.x, ' ', to.y, "l-9 -4v8z' fill='", color,
                 "'/>\n");
}

std::string Svg::finish(Point size, StringRef title,
                        ArrayRef<std::string> notes) const {
  constexpr int margin = 12, line = 20;
  std::string heading = shorten(title);
  int width = std::max(size.x, int(heading.size()) * advance);
  for (const std::string &note : notes)
    width = std::max(width, int(note.size()) * advance);
  width += 2 * margin;
  int top = margin + line + 6;
  int height = top + size.y + int(notes.size()) * line + margin;

  Svg frame;
  frame.label({width / 2, margin + line / 2}, heading);
  for (auto [k, note] : llvm::enumerate(notes))
    frame.label({width / 2, top + size.y + int(k + 1) * line - 4}, note, faint);
  return text("<svg xmlns='http://www.w3.org/2000/svg' width='", width,
              "' height='", height, "' viewBox='0 0 ", width, ' ', height,
              "' font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' "
              "font-size='13' text-anchor='middle'>\n<title>",
              escape(heading),
              "</title>\n<rect width='100%' height='100%' fill='white'/>\n",
              frame.body, "<g transform='translate(", (width - size.x) / 2, ' ',
              top, ")'>\n", body, "</g>\n</svg>\n");
}
