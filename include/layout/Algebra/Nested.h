//===- Nested.h - Nested tuples ---------------------------------*- C++ -*-===//

#ifndef LAYOUT_ALGEBRA_NESTED_H
#define LAYOUT_ALGEBRA_NESTED_H

#include "layout/Algebra/Error.h"
#include "layout/Algebra/Leaf.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"

namespace mlir::layout {
namespace detail {
/// The length of the first whole subtree of a profile.
size_t measureSubtree(llvm::StringRef profile);
unsigned measureDepth(llvm::StringRef profile);
llvm::Error checkProfileLimits(llvm::StringRef profile);
void printProfile(llvm::raw_ostream &os, llvm::StringRef profile,
                  llvm::function_ref<void(size_t)> printEntry,
                  llvm::StringRef brackets = "()",
                  llvm::StringRef separator = ",");
} // namespace detail

/// One entry, or a tuple of nested tuples, its *modes*.
///
/// Most algorithms only read the entries, so these are stored flat, beside a
/// *profile* that spells the nesting: `(2,(3,4))` is `(*(**))` and `2, 3, 4`.
template <typename T>
class Nested {
public:
  /// The empty tuple.
  Nested() : profile("()") {}
  /// A bare entry.
  explicit Nested(T entry) : profile("*"), entries{std::move(entry)} {}
  /// `profile` must be well formed, with one `*` for each entry.
  Nested(llvm::StringRef profile, llvm::ArrayRef<T> entries)
      : profile(profile), entries(entries) {
    assert(profile.count('*') == entries.size());
  }

  static Nested flat(llvm::ArrayRef<T> entries) {
    Nested result;
    result.profile.insert(1, entries.size(), '*');
    result.entries.assign(entries.begin(), entries.end());
    return result;
  }
  /// As `flat`, but a single entry stands bare.
  static Nested bare(llvm::ArrayRef<T> entries) {
    return entries.size() == 1 ? Nested(entries.front()) : flat(entries);
  }
  static Nested tuple(llvm::ArrayRef<Nested> modes) {
    Nested result;
    for (const Nested &mode : modes)
      result.append(mode);
    return result;
  }

  /// Adds a last mode to a tuple.
  void append(const Nested &mode) {
    assert(!isEntry());
    profile.pop_back();
    profile += mode.profile;
    profile += ')';
    entries.append(mode.entries);
  }

  bool isEntry() const { return profile.size() == 1; }
  llvm::StringRef getProfile() const { return profile; }
  llvm::ArrayRef<T> getEntries() const { return entries; }
  llvm::MutableArrayRef<T> getEntries() { return entries; }
  const T &operator[](size_t index) const { return entries[index]; }
  size_t length() const { return entries.size(); }
  size_t rank() const { return modes().size(); }
  unsigned depth() const { return detail::measureDepth(profile); }

  /// A bare entry is its own only mode.
  std::vector<Nested> modes() const {
    if (isEntry())
      return {*this};
    std::vector<Nested> result;
    llvm::StringRef rest = getProfile().drop_front().drop_back();
    llvm::ArrayRef<T> remaining = entries;
    while (!rest.empty())
      result.push_back(takeSubtree(rest, remaining));
    return result;
  }

  /// The subtrees that lie over the entries of `coarse`, if the nesting agrees
  /// down to those entries.
  template <typename U>
  std::optional<std::vector<Nested>> split(const Nested<U> &coarse) const {
    std::vector<Nested> result;
    llvm::StringRef rest = profile;
    llvm::ArrayRef<T> remaining = entries;
    for (char token : coarse.getProfile()) {
      if (token == '*' && rest.front() != ')')
        result.push_back(takeSubtree(rest, remaining));
      else if (token == rest.front())
        rest = rest.drop_front();
      else
        return std::nullopt;
    }
    return result;
  }

  /// Replaces each entry, from left to right, by `function(entry)`.
  template <typename Function>
  auto map(Function function) const {
    using U = std::decay_t<decltype(function(entries.front()))>;
    Nested<U> result(typename Nested<U>::Unfilled{}, profile);
    for (const T &entry : entries)
      result.entries.push_back(function(entry));
    return result;
  }

  /// Replaces the k-th entry by the nested tuple `part(k)`.
  template <typename Function>
  auto graft(Function part) const {
    using Result = std::decay_t<decltype(part(0))>;
    Result result(typename Result::Unfilled{}, "");
    size_t index = 0;
    for (char token : profile) {
      if (token != '*') {
        result.profile += token;
        continue;
      }
      const auto &subtree = part(index++);
      result.profile += subtree.profile;
      result.entries.append(subtree.entries);
    }
    return result;
  }

  friend bool operator==(const Nested &a, const Nested &b) {
    return a.getProfile() == b.getProfile() && a.entries == b.entries;
  }
  friend bool operator!=(const Nested &a, const Nested &b) { return !(a == b); }
  friend llvm::hash_code hash_value(const Nested &nested) {
    return llvm::hash_combine(nested.getProfile(), nested.getEntries());
  }

private:
  template <typename>
  friend class Nested;

  struct Unfilled {};
  Nested(Unfilled, llvm::StringRef profile) : profile(profile) {}

  static Nested takeSubtree(llvm::StringRef &profile,
                            llvm::ArrayRef<T> &entries) {
    llvm::StringRef head = profile.take_front(detail::measureSubtree(profile));
    Nested subtree(head, entries.take_front(head.count('*')));
    profile = profile.drop_front(head.size());
    entries = entries.drop_front(subtree.length());
    return subtree;
  }

  std::string profile;
  llvm::SmallVector<T, sizeof(T) <= 64 ? 4 : 0> entries;
};

/// A nested tuple of integers, such as a shape.
using Tuple = Nested<Leaf>;

/// A tuple in which an entry may be left open: `_` in a slice, `*` in a
/// profile.
using Coordinate = Nested<std::optional<Leaf>>;

/// The product of the entries.
Leaf product(const Tuple &tuple);

/// Whether `fine` is `coarse` with entries replaced by tuples of their size.
bool refines(const Tuple &fine, const Tuple &coarse);

Coordinate toCoordinate(const Tuple &tuple);

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Tuple &tuple);
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Coordinate &tuple);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_NESTED_H
