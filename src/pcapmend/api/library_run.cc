#include "pcapmend/api/library_run.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/io/destination.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/formatted.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/text.h"

namespace pcapmend {
namespace {

template <typename Value>
Value Within(uint64_t value, uint64_t least, uint64_t most) {
  if (value < least || value > most) {
    throw LibraryRun::Misuse(Formatted("an option's value is %d, and must be from %d to %d", value, least, most));
  }
  return static_cast<Value>(value);
}

bool AsSwitch(uint64_t value) { return Within<bool>(value, 0, 1); }
uint16_t AsLinktype(uint64_t value) { return Within<uint16_t>(value, 0, UINT16_MAX); }

Format AsFormat(uint64_t value) {
  const auto format = Within<pcapmend_format>(value, PCAPMEND_PCAP, PCAPMEND_PCAPNG);
  return format == PCAPMEND_PCAP ? Format::kPcap : Format::kPcapng;
}

Partial AsPartial(uint64_t value) {
  const auto partial = Within<pcapmend_partial>(value, PCAPMEND_TRIM, PCAPMEND_DROP);
  if (partial == PCAPMEND_TRIM) return Partial::kTrim;
  return partial == PCAPMEND_KEEP ? Partial::kKeep : Partial::kDrop;
}

void Require(const absl::Status& status) {
  if (!status.ok()) throw LibraryRun::OutputFailure(std::string(status.message()));
}

}  // namespace

// An output, and what the run does with it besides writing.
class LibraryRun::Target {
 public:
  virtual ~Target() = default;

  virtual Output& output() = 0;
  virtual void ThrowIfFailed() const {}
  virtual Bytes memory() const { return {}; }

  // For a verdict with an output: names it in the report, and lets it appear.
  virtual void Publish(Report& report, const Settings& /*settings*/) {
    for (WrittenFile& file : report.outputs) file.path = kStandardStream;
  }
};

class LibraryRun::FileTarget final : public Target {
 public:
  FileTarget(std::string path, bool replace) : path_(std::move(path)) {
    absl::StatusOr<std::unique_ptr<Destination>> opened = Destination::Open(path_, {&no_inputs_, replace});
    Require(opened.status());
    destination_ = *std::move(opened);
  }

  Output& output() override { return *destination_; }
  void ThrowIfFailed() const override { Require(destination_->status()); }

  void Publish(Report& report, const Settings& settings) override {
    NameOutputs(path_, report.outputs);
    Require(destination_->Finish());
    Require(destination_->Publish());
    if (settings.to == Format::kPcap) Require(destination_->RemoveStaleFiles());
  }

 private:
  std::string path_;
  std::set<FileId> no_inputs_;
  std::unique_ptr<Destination> destination_;
};

class LibraryRun::MemoryTarget final : public Target, Output {
 public:
  Output& output() override { return *this; }
  Bytes memory() const override { return bytes_; }

 private:
  void Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) override {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  }
  bool IsStream() const override { return false; }
  void Patch(uint64_t offset, Bytes bytes) override {
    std::copy(bytes.begin(), bytes.end(), std::span(bytes_).subspan(offset, bytes.size()).begin());
  }
  void ReadBack(const std::function<bool(Bytes)>& take) override { take(bytes_); }
  void Rewrite(const std::function<void(Bytes)>& replay) override { replay(std::exchange(bytes_, {})); }
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }

  Buffer bytes_;
};

class LibraryRun::CallbackTarget final : public Target, Output {
 public:
  CallbackTarget(pcapmend_callback callback, void* context) : callback_(callback), context_(context) {}

  Output& output() override { return *this; }
  void ThrowIfFailed() const override {
    if (result_ != 0) throw OutputFailure(absl::StrCat("the output's callback returned ", result_));
  }

 private:
  void Write(Bytes bytes, std::optional<uint64_t> /*source_offset*/) override {
    if (result_ == 0 && !bytes.empty()) result_ = callback_(context_, bytes.data(), bytes.size());
  }
  bool IsStream() const override { return true; }
  void Patch(uint64_t /*offset*/, Bytes /*bytes*/) override {}
  void ReadBack(const std::function<bool(Bytes)>& /*take*/) override {}
  void Rewrite(const std::function<void(Bytes)>& /*replay*/) override {}
  Output* Another(uint16_t /*linktype*/) override { return nullptr; }

  pcapmend_callback callback_;
  void* context_;
  int result_ = 0;
};

LibraryRun::LibraryRun(std::string name) : name_(name.empty() ? std::string(kStandardStream) : std::move(name)) {}
LibraryRun::~LibraryRun() = default;

void LibraryRun::Set(pcapmend_option option, uint64_t value) {
  RequireUnstarted();
  switch (option) {
    case PCAPMEND_MAX_BYTES:
      settings_.max_bytes = value;
      break;
    case PCAPMEND_MAX_PACKETS:
      settings_.max_packets = value;
      break;
    case PCAPMEND_MAX_RATIO:
      settings_.max_ratio = Within<uint64_t>(value, 1, UINT64_MAX);
      break;
    case PCAPMEND_MAX_PLACES:
      settings_.max_places = value;
      break;
    case PCAPMEND_ALLOW_LINKTYPE:
      settings_.allowed_linktypes.push_back(AsLinktype(value));
      break;
    case PCAPMEND_LINKTYPE:
      settings_.linktype = AsLinktype(value);
      break;
    case PCAPMEND_TO:
      settings_.to = AsFormat(value);
      break;
    case PCAPMEND_SCRUB:
      settings_.scrub = AsSwitch(value);
      break;
    case PCAPMEND_DROP_PARTIAL:
      settings_.partial = AsSwitch(value) ? Partial::kDrop : Partial::kTrim;
      break;
    case PCAPMEND_PARTIAL:
      settings_.partial = AsPartial(value);
      break;
    case PCAPMEND_GATE:
      settings_.gate = AsSwitch(value);
      if (settings_.gate) ApplyGate(settings_);
      break;
    case PCAPMEND_KEEP_OVERSIZE:
      settings_.keep_oversize = AsSwitch(value);
      break;
    case PCAPMEND_ANNOTATE:
      settings_.annotate = AsSwitch(value);
      break;
    case PCAPMEND_CHECKSUMS:
      settings_.checksums = AsSwitch(value);
      break;
    case PCAPMEND_CARVE:
      settings_.carve = AsSwitch(value);
      break;
    case PCAPMEND_STRICT:
      settings_.strict = AsSwitch(value);
      break;
    case PCAPMEND_MIN_PACKETS:
      settings_.min_packets = value;
      break;
    case PCAPMEND_EXPECT_BYTES:
      settings_.expect_bytes = value;
      break;
    case PCAPMEND_CHARTS:
      settings_.charts = AsSwitch(value);
      break;
    default:
      throw Misuse(absl::StrCat("pcapmend " PCAPMEND_VERSION " has no option ", option));
  }
  if (settings_.annotate && settings_.to == Format::kPcap) throw Misuse("classic pcap cannot be annotated");
}

void LibraryRun::SetLike(Bytes sibling) {
  RequireUnstarted();
  settings_.like = SiblingOf(sibling);
  if (settings_.like.interfaces.empty()) throw Misuse("the sibling has no capture header to copy");
}

void LibraryRun::WriteToFile(const std::string& path, bool replace) {
  RequireNoOutput();
  if (path.empty()) throw Misuse("the output has no path");
  target_ = std::make_unique<FileTarget>(path, replace);
}

void LibraryRun::WriteToMemory() {
  RequireNoOutput();
  target_ = std::make_unique<MemoryTarget>();
}

void LibraryRun::WriteToCallback(pcapmend_callback callback, void* context) {
  RequireNoOutput();
  if (callback == nullptr) throw Misuse("the output has no callback");
  target_ = std::make_unique<CallbackTarget>(callback, context);
}

bool LibraryRun::Feed(Bytes bytes) {
  Started().Feed(bytes);
  if (target_) target_->ThrowIfFailed();
  return !pipeline_->refused();
}

void LibraryRun::Finish() {
  Report report = Started().Finish();
  pipeline_.reset();
  report.path = name_;
  report.truncation.reset();  // It is advice on a file, and the library has seen none.
  Conclude(std::move(report));
}

void LibraryRun::ReadEntry(LibraryBundle& bundle, size_t index) {
  if (pipeline_ || report_) throw Misuse("the run has an input already; each entry needs a new one");
  Conclude(bundle.Read(index, settings_, target_ ? &target_->output() : nullptr, [this] {
    if (target_) target_->ThrowIfFailed();
  }));
}

void LibraryRun::Conclude(Report report) {
  if (target_) target_->ThrowIfFailed();
  if (target_ && HasOutput(report.verdict)) target_->Publish(report, settings_);
  report_ = std::move(report);
}

Bytes LibraryRun::memory() const {
  return report_ && HasOutput(report_->verdict) && target_ ? target_->memory() : Bytes();
}

const char* LibraryRun::Rendered(pcapmend_report_style style) {
  if (!report_) return nullptr;
  const Invocation invocation{.repair = target_ != nullptr, .max_places = settings_.max_places};
  switch (style) {
    case PCAPMEND_JSON:
      if (json_.empty()) json_ = RenderJson(*report_);
      return json_.c_str();
    case PCAPMEND_TEXT:
      if (text_.empty()) text_ = RenderText(*report_, {.invocation = invocation});
      return text_.c_str();
    case PCAPMEND_HTML:
      if (html_.empty()) html_ = RenderHtml({&*report_, 1}, invocation);
      return html_.c_str();
  }
  return nullptr;
}

void LibraryRun::RequireUnstarted() const {
  if (pipeline_ || report_) throw Misuse("options and the output must be set before the input is fed");
}

void LibraryRun::RequireNoOutput() const {
  RequireUnstarted();
  if (target_) throw Misuse("the run has an output already");
}

Pipeline& LibraryRun::Started() {
  if (report_) throw Misuse("the run is finished; each input needs a new one");
  if (!pipeline_) pipeline_.emplace(settings_, target_ ? &target_->output() : nullptr);
  return *pipeline_;
}

}  // namespace pcapmend
