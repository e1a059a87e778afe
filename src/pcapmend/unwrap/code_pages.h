// Undoes what Windows PowerShell's > does first: it decodes bytes through a code page, and writes them as UTF-16.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "pcapmend/base/bytes.h"

namespace pcapmend {

class Utf16Decoder {
 public:
  // For text with a byte-order mark that starts `head`: the code page that explains most of it, if one explains nearly
  // all.
  static std::optional<Utf16Decoder> For(Bytes head);

  // Appends the bytes that the next piece of the text stood for. A character outside the code page becomes '?'.
  void Decode(Bytes text, Buffer& out);

  std::string_view code_page() const { return name_; }

 private:
  Utf16Decoder(std::string_view name, std::u16string_view upper_half) : name_(name), upper_half_(upper_half) {}

  std::string_view name_;
  std::u16string_view upper_half_;
  std::optional<uint8_t> low_byte_;
  uint64_t unknown_ = 0;
};

}  // namespace pcapmend
