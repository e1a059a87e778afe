// The engine as the worker sees it. types.d.ts describes the same from the other side.
//
// A read that fails throws in JavaScript, straight through this code. The page then ends the worker.
#include <emscripten/bind.h>
#include <emscripten/val.h>

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "blob_output.h"
#include "input_window.h"
#include "offers.h"
#include "pcapmend/bundle/bundle.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/advice.h"
#include "pcapmend/report/escape.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "pcapmend/report/losses.h"

namespace pcapmend {

// The page names files only inside a zip file.
std::string ComparableName(std::string_view name) { return std::string(name); }

namespace {

using emscripten::val;

// The card lists this many gaps, and the report all.
constexpr uint64_t kMostGapsOnCard = 3;

// The outputs need the browser's room too.
constexpr uint64_t kMostScratchBytes = 512 * kMiB;

class WindowSource final : public Source {
 public:
  WindowSource(InputWindow& window, const InputFile& file) : window_(window), file_(file) {}
  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override { return window_.ReadAt(file_, offset, space); }

 private:
  InputWindow& window_;
  const InputFile& file_;
};

class BlobScratch final : public Scratch {
 public:
  explicit BlobScratch(val new_file) : blob_(std::move(new_file), nullptr) {}

  uint64_t size() const override { return size_bytes_; }

  bool Append(Bytes bytes) override {
    if (size_bytes_ + bytes.size() > kMostScratchBytes) return false;
    blob_.Write(bytes, std::nullopt);
    size_bytes_ += bytes.size();
    return true;
  }

  size_t ReadAt(uint64_t offset, std::span<uint8_t> space) override {
    blob_.ReadAt(offset, space);
    return space.size();
  }

 private:
  BlobOutput blob_;
  uint64_t size_bytes_ = 0;
};

Sibling SiblingFrom(const val& array) {
  Buffer bytes(array["length"].as<size_t>());
  ViewOf(bytes).call<void>("set", array);
  return SiblingOf(bytes);
}

bool HasHeader(const val& array) { return !SiblingFrom(array).interfaces.empty(); }

Settings SettingsFrom(const val& options, const val& sibling) {
  const auto text = [&](const char* key) { return options[key].as<std::string>(); };
  Settings settings;
  settings.charts = true;
  if (text("partial") == "keep") settings.partial = Partial::kKeep;
  if (text("partial") == "drop") settings.partial = Partial::kDrop;
  settings.scrub = !text("scrub").empty();
  settings.checksums = !text("checksums").empty();
  settings.annotate = text("format") == "annotated";
  if (text("format") == "pcap") settings.to = Format::kPcap;
  if (text("format") == "pcapng") settings.to = Format::kPcapng;
  if (!text("linktype").empty()) settings.linktype = ParseLinktype(text("linktype"));
  if (!sibling.isUndefined()) settings.like = SiblingFrom(sibling);
  return settings;
}

// Advice leaves out what the command's flags show to be done.
Invocation InvocationFor(const Settings& settings, const Entry& entry) {
  Invocation invocation{.repair = true};
  if (entry.may_be_image) invocation.options.emplace_back("--carve");
  if (settings.scrub) invocation.options.emplace_back("--scrub");
  if (settings.to) invocation.options.insert(invocation.options.end(), {"--to", std::string(Name(*settings.to))});
  if (settings.partial == Partial::kDrop) invocation.options.insert(invocation.options.end(), {"--partial", "drop"});
  return invocation;
}

template <typename Item, typename Convert>
val ArrayOf(const std::vector<Item>& items, Convert convert) {
  val array = val::array();
  for (const Item& item : items) array.call<void>("push", convert(item));
  return array;
}

val FactObject(const Fact& fact) {
  val object = val::object();
  object.set("label", std::string(fact.label));
  object.set("text", Printable(fact.text));
  return object;
}

val OfferObject(const Offer& offer) {
  val object = val::object();
  object.set("text", offer.text);
  object.set("action", offer.action);
  object.set("value", offer.value);
  return object;
}

val EntryObject(const Entry& entry) {
  uint64_t size_bytes = 0;
  for (const WholeFile& file : entry.files) {
    for (const ExhibitPtr& piece : file.pieces) size_bytes += piece->size_bytes;
  }
  val object = val::object();
  object.set("name", Printable(entry.name));
  object.set("sizeBytes", static_cast<double>(size_bytes));
  object.set("isWholeMember", entry.is_inside && entry.lost.empty());
  const bool is_one_file = !entry.is_inside && entry.files.size() == 1 && entry.files.front().pieces.size() == 1;
  if (is_one_file) object.set("fileIndex", entry.files.front().first().place);
  return object;
}

// The files that were chosen together.
class PageBundle {
 public:
  explicit PageBundle(val new_scratch_file) : scratch_(std::move(new_scratch_file)) {}

  void Add(const std::string& name, double size_bytes, val reader) {
    const InputFile& file = files_.emplace_back(InputFile{std::move(reader), static_cast<uint64_t>(size_bytes)});
    bundle_.Add(name, OutputName(name, kRepairedTag, std::nullopt), file.size_bytes,
                [this, &file] { return std::make_shared<WindowSource>(window_, file); });
  }

  val List(bool search_images) {
    bundle_.List(
        {.open_archives = true, .search_images = search_images, .joining = Joining::kRelated, .scratch = &scratch_});
    return ArrayOf(bundle_.entries(), EntryObject);
  }

  // `may_share` is only for an entry that is one file.
  val Repair(size_t index, const val& options, const val& sibling, val new_file, bool may_share, const val& on_read) {
    const Entry& entry = bundle_.entries()[index];
    const Settings settings = SettingsFrom(options, sibling);
    window_.Forget();
    BlobOutput output(std::move(new_file), may_share ? &window_ : nullptr);
    Report report = bundle_.Read(index, settings, &output, [&](Bytes bytes) {
      on_read(bytes.size());
      return true;
    });
    if (!HasOutput(report.verdict)) report.outputs.clear();
    // The format is known by now, so the name can always say it.
    if (!report.outputs.empty()) NameOutputs(OutputName(entry.output_name, "", OutputFormat(report)), report.outputs);

    const Invocation invocation = InvocationFor(settings, entry);
    val result = val::object();
    result.set("files", output.Finish());
    result.set("json", RenderJson(report, JsonLayout::kIndented));
    result.set("html", RenderHtml({&report, 1}, invocation));
    result.set("outcome", Printable(Outcome(report, invocation)));
    result.set("missing", ArrayOf(MissingPackets(report, kMostGapsOnCard), FactObject));
    result.set("doubted", ArrayOf(DoubtedPackets(report), FactObject));
    result.set("offers", ArrayOf(Offers(report, invocation), OfferObject));
    return result;
  }

 private:
  std::deque<InputFile> files_;  // which never moves them
  InputWindow window_;
  BlobScratch scratch_;
  Bundle bundle_;
};

}  // namespace

EMSCRIPTEN_BINDINGS(pcapmend) {
  emscripten::function("hasHeader", &HasHeader);
  emscripten::class_<PageBundle>("Bundle")
      .constructor<val>()
      .function("add", &PageBundle::Add)
      .function("list", &PageBundle::List)
      .function("repair", &PageBundle::Repair);
}

}  // namespace pcapmend
