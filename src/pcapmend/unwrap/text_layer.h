// Stands before the parser's window once the capture turns out to have been treated as text.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "pcapmend/diagnostics/guesses.h"
#include "pcapmend/diagnostics/log.h"
#include "pcapmend/unwrap/code_pages.h"
#include "pcapmend/unwrap/line_ends.h"

namespace pcapmend {

struct TextDamage {
  Code code;
  Translation translation;
  Framing framing;
  std::optional<Utf16Decoder> utf16;
};

// Tells it by a mangled magic number at the start of the input.
std::optional<TextDamage> TextDamageInMagic(Window& window);

// Tells it by the records from the window's position on, which read only once their line ends are restored.
std::optional<TextDamage> TextDamageInRecords(Window& window, Framing framing, bool saw_line_feeds,
                                              bool trusts_checksums);

class TextLayer {
 public:
  // Takes the unsettled bytes out of the intake's window, to put them back restored.
  TextLayer(const TextDamage& damage, Window& window, Guesses& guesses, Log& log);

  std::span<uint8_t> Space(size_t size);
  void Commit(size_t size);
  void Close();

  // Moves restored bytes into the window, and closes it behind the last. Returns whether anything happened.
  bool Pump();

  // Accounts for what was taken out.
  void Finish();

 private:
  Window& window_;
  Guesses& guesses_;
  Log& log_;
  Code code_;
  std::optional<Utf16Decoder> utf16_;
  LineEndRestorer restorer_;
  Buffer raw_;
  Buffer decoded_;
  size_t layer_ = 0;  // of the line ends; that of UTF-16 comes before it
  uint64_t start_;
  uint64_t raw_bytes_ = 0;
  uint64_t decoded_bytes_ = 0;
  uint64_t added_bytes_ = 0;
  bool closed_ = false;
};

}  // namespace pcapmend
