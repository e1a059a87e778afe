#include "pcapmend/repair/second_reading.h"

namespace pcapmend {
namespace {

// Passes on the draft of one file as it is written. No patch moves a record, so none is needed to read it.
class Tap final : public Output {
 public:
  Tap(size_t wanted_file, std::function<void(Bytes)> take) : wanted_file_(wanted_file), take_(std::move(take)) {}

  void Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) override {
    if (wanted_file_ == 0 && take_) take_(bytes);
  }
  bool IsStream() const override { return false; }
  void Patch(uint64_t /*offset*/, Bytes /*bytes*/) override {}
  void ReadBack(const std::function<bool(Bytes)>& /*take*/) override {}
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override { take_ = nullptr; }
  Output* Another(uint16_t /*linktype*/) override {
    const bool is_wanted = further_.size() + 1 == wanted_file_;
    return &further_.emplace_back(0, is_wanted ? take_ : nullptr);
  }

 private:
  size_t wanted_file_;
  std::function<void(Bytes)> take_;
  std::list<Tap> further_;
};

}  // namespace

void SecondReading::ReadBack(const std::function<bool(Bytes)>& take) {
  bool wants_more = true;
  Tap tap(file_, [&](Bytes bytes) {
    if (wants_more) wants_more = take(bytes);
  });
  run_(tap, wants_more);
}

}  // namespace pcapmend
