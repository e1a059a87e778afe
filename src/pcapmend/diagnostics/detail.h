// Puts numbers and names into the detail of a finding.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace pcapmend {

struct Hex {
  uint64_t value;
};

// A value for a "{}" in a detail. It becomes text only if its place is listed.
class Argument {
 public:
  // NOLINTBEGIN(google-explicit-constructor): arguments are written as plain values
  Argument(uint64_t number) : number_(number) {}
  Argument(Hex hex) : number_(hex.value), base_(16) {}
  Argument(std::string_view text) : text_(text), base_(0) {}
  Argument(const std::string& text) : Argument(std::string_view(text)) {}
  // NOLINTEND(google-explicit-constructor)

  bool IsOne() const { return base_ == 10 && number_ == 1; }
  void AppendTo(std::string& text) const;

 private:
  uint64_t number_ = 0;
  std::string_view text_;
  int base_ = 10;
};

using Arguments = std::initializer_list<Argument>;

// Replaces each "{}" with the next argument. After a 1, "bytes", "zeros", "packets" and "records" lose their s.
std::string Substitute(std::string_view pattern, Arguments arguments);

}  // namespace pcapmend
