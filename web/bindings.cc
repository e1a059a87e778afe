// The engine as worker.js sees it. types.d.ts describes the same from the other side.
#include <emscripten/bind.h>
#include <emscripten/val.h>

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "blob_output.h"
#include "pcapmend/engine/pipeline.h"
#include "pcapmend/engine/sibling.h"
#include "pcapmend/format/linktype.h"
#include "pcapmend/io/paths.h"
#include "pcapmend/report/html.h"
#include "pcapmend/report/json.h"
#include "recent_input.h"

namespace pcapmend {
namespace {

using emscripten::val;

Buffer CopyOf(const val& array) {
  Buffer bytes(array["length"].as<size_t>());
  ViewOf(bytes).call<void>("set", array);
  return bytes;
}

// Repairs one file. The setters come before the first call of Feed, and are named for the command's flags, which the
// report's suggested commands repeat.
class Repair {
 public:
  Repair(std::string name, val new_file, bool may_share)
      : name_(std::move(name)), output_(std::move(new_file), may_share ? &input_ : nullptr) {
    settings_.charts = true;
    invocation_.repair = true;
    invocation_.operands = {name_};
  }

  void DropPartial() {
    settings_.partial = Partial::kDrop;
    Repeat({"--partial", "drop"});
  }
  void Scrub() { Set(settings_.scrub, {"--scrub"}); }
  void Carve() { Set(settings_.carve, {"--carve"}); }
  void Checksums() { Set(settings_.checksums, {"--checksums"}); }
  void Annotate() { settings_.annotate = true; }
  void To(const std::string& format) { settings_.to = format == "pcap" ? Format::kPcap : Format::kPcapng; }

  void Linktype(const std::string& name) {
    settings_.linktype = ParseLinktype(name);
    Repeat({"--linktype", name});
  }

  // Whether `start`, the first bytes of the file `name`, has a header to copy.
  bool Like(const std::string& name, const val& start) {
    settings_.like = SiblingOf(CopyOf(start));
    Repeat({"--like", name});
    return !settings_.like.interfaces.empty();
  }

  // Takes a Uint8Array, and answers whether more input is wanted.
  bool Feed(const val& array) {
    const std::span<uint8_t> slice = input_.Extend(array["length"].as<size_t>());
    ViewOf(slice).call<void>("set", array);
    Started().Feed(slice);
    return !pipeline_->refused();
  }

  val Finish() {
    Report report = Started().Finish();
    report.path = name_;
    report.truncation.reset();  // It is advice to change the original, which the page never needs.
    if (!HasOutput(report.verdict)) report.outputs.clear();
    // The format is known by now, so the name can always say it.
    if (!report.outputs.empty()) NameOutputs(OutputName(name_, ".repaired", report.outputs[0].format), report.outputs);

    val names = val::array();
    for (const WrittenFile& file : report.outputs) names.call<void>("push", file.path);
    val result = val::object();
    result.set("names", names);
    result.set("files", output_.Finish());
    result.set("json", RenderJson(report, JsonLayout::kIndented));
    result.set("html", RenderHtml({&report, 1}, invocation_));
    return result;
  }

 private:
  void Set(bool& setting, std::initializer_list<std::string> words) {
    setting = true;
    Repeat(words);
  }

  void Repeat(std::initializer_list<std::string> words) {
    invocation_.options.insert(invocation_.options.end(), words);
  }

  Pipeline& Started() {
    if (!pipeline_) pipeline_.emplace(settings_, &output_);
    return *pipeline_;
  }

  std::string name_;
  Settings settings_;
  Invocation invocation_;
  RecentInput input_;
  BlobOutput output_;
  std::optional<Pipeline> pipeline_;
};

}  // namespace

EMSCRIPTEN_BINDINGS(pcapmend) {
  emscripten::class_<Repair>("Repair")
      .constructor<std::string, val, bool>()
      .function("dropPartial", &Repair::DropPartial)
      .function("scrub", &Repair::Scrub)
      .function("carve", &Repair::Carve)
      .function("checksums", &Repair::Checksums)
      .function("annotate", &Repair::Annotate)
      .function("to", &Repair::To)
      .function("linktype", &Repair::Linktype)
      .function("like", &Repair::Like)
      .function("feed", &Repair::Feed)
      .function("finish", &Repair::Finish);
}

}  // namespace pcapmend
