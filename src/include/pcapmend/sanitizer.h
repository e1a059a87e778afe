// The C++ API of pcapmend, for C++17 and later. It is all inline over the C API, so no C++ type crosses into the
// shared library, and a program keeps working with a release that has more options. pcapmend.h has the contracts.
//
//   pcapmend::Sanitizer::Options options;
//   options.gate = true;
//   pcapmend::Sanitizer sanitizer(options);
//   sanitizer.WriteToFile("clean.pcap");
//   while (Receive(chunk) && sanitizer.Feed(chunk.data(), chunk.size())) {}
//   const pcapmend::Sanitizer::Result result = sanitizer.Finish();
#pragma once

#include <pcapmend/pcapmend.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pcapmend {
// A release that adds a member renames this, so that code built with different headers can be linked together.
inline namespace v3 {

// Checks or repairs one input. A bad capture is a verdict. Failures are exceptions: std::bad_alloc, std::logic_error
// for a bad option or calls out of order, std::runtime_error for a file, and whatever the callback throws.
class Sanitizer {
 public:
  // Each does what the command's flag of that name does. What is not set has the command's default.
  struct Options {
    std::string name;  // what the report calls the input
    std::optional<uint64_t> max_bytes;
    std::optional<uint64_t> max_packets;
    std::optional<uint64_t> max_ratio;
    std::optional<uint64_t> max_places;
    std::vector<uint16_t> allowed_linktypes;  // empty: all
    std::optional<uint16_t> linktype;
    std::optional<pcapmend_format> to;
    bool scrub = false;
    bool drop_partial = false;
    bool keep_oversize = false;
    bool annotate = false;
    bool checksums = false;
    bool carve = false;
    bool strict = false;  // as in `repair --strict`
    std::optional<uint64_t> min_packets = std::nullopt;
    std::optional<uint64_t> expect_bytes = std::nullopt;
    bool charts = false;  // gives Html its map and timeline
    std::optional<pcapmend_partial> partial = std::nullopt;
    bool gate = false;  // without the sandbox; the members that are set overrule its parts
  };

  struct Result {
    pcapmend_verdict verdict = PCAPMEND_REFUSED;
    uint64_t packets = 0;
    std::string json;  // the report
    std::string text;  // the same for people

    bool has_output() const { return verdict <= PCAPMEND_DAMAGED; }
  };

  using Callback = std::function<void(const uint8_t* bytes, size_t size)>;

  Sanitizer() : Sanitizer(Options()) {}
  explicit Sanitizer(const Options& options) : run_(pcapmend_new(options.name.c_str()), pcapmend_free) {
    if (options.gate) Set(PCAPMEND_GATE, 1);
    Set(PCAPMEND_MAX_BYTES, options.max_bytes);
    Set(PCAPMEND_MAX_PACKETS, options.max_packets);
    Set(PCAPMEND_MAX_RATIO, options.max_ratio);
    Set(PCAPMEND_MAX_PLACES, options.max_places);
    for (const uint16_t linktype : options.allowed_linktypes) Set(PCAPMEND_ALLOW_LINKTYPE, linktype);
    Set(PCAPMEND_LINKTYPE, options.linktype);
    Set(PCAPMEND_TO, options.to);
    if (options.scrub) Set(PCAPMEND_SCRUB, 1);
    if (options.drop_partial) Set(PCAPMEND_DROP_PARTIAL, 1);
    Set(PCAPMEND_PARTIAL, options.partial);
    Set(PCAPMEND_KEEP_OVERSIZE, options.keep_oversize);
    Set(PCAPMEND_ANNOTATE, options.annotate);
    Set(PCAPMEND_CHECKSUMS, options.checksums);
    Set(PCAPMEND_CARVE, options.carve);
    Set(PCAPMEND_STRICT, options.strict);
    Set(PCAPMEND_MIN_PACKETS, options.min_packets);
    Set(PCAPMEND_EXPECT_BYTES, options.expect_bytes);
    Set(PCAPMEND_CHARTS, options.charts);
  }

  // Before the first Feed: takes a lost header from the start of another capture, as `--like` does.
  void SetLike(const void* bytes, size_t size) { Check(pcapmend_set_like(run_.get(), bytes, size)); }

  // At most one of these three, before the first Feed. Without any this is a check.
  void WriteToFile(const std::string& path, bool replace = false) {
    Check(pcapmend_write_to_file(run_.get(), path.c_str(), replace ? 1 : 0));
  }
  void WriteToMemory() { Check(pcapmend_write_to_memory(run_.get())); }
  void WriteToCallback(Callback callback) {
    auto stream = std::make_unique<Stream>(Stream{std::move(callback), nullptr});
    Check(pcapmend_write_to_callback(run_.get(), &Stream::Write, stream.get()));
    stream_ = std::move(stream);
  }

  // Returns false once the input is refused, so that the rest need not be read.
  bool Feed(const void* bytes, size_t size) { return Check(pcapmend_feed(run_.get(), bytes, size)) == PCAPMEND_OK; }

  // Ends the input. Call it once.
  Result Finish() {
    Check(pcapmend_finish(run_.get()));
    return {pcapmend_get_verdict(run_.get()), pcapmend_get_packets(run_.get()), Render(PCAPMEND_JSON),
            Render(PCAPMEND_TEXT)};
  }

  // After Finish: the report as a web page.
  std::string Html() {
    if (pcapmend_get_report(run_.get(), PCAPMEND_JSON) == nullptr) throw std::logic_error("the run is not finished");
    return Render(PCAPMEND_HTML);
  }

  // After WriteToMemory and Finish: the sanitized bytes, which last as long as this object.
  std::string_view output() const {
    size_t size = 0;
    const uint8_t* bytes = pcapmend_get_output(run_.get(), &size);
    return {reinterpret_cast<const char*>(bytes), size};
  }

 private:
  // Carries an exception of the callback around the C API.
  struct Stream {
    Callback callback;
    std::exception_ptr thrown;

    static int Write(void* context, const uint8_t* bytes, size_t size) {
      Stream& stream = *static_cast<Stream*>(context);
      try {
        stream.callback(bytes, size);
        return 0;
      } catch (...) {
        stream.thrown = std::current_exception();
        return 1;
      }
    }
  };

  void Set(pcapmend_option option, std::optional<uint64_t> value) {
    if (value) Check(pcapmend_set(run_.get(), option, *value));
  }

  pcapmend_status Check(pcapmend_status status) const {
    if (status == PCAPMEND_OK || status == PCAPMEND_STOP) return status;
    if (stream_ && stream_->thrown) std::rethrow_exception(stream_->thrown);
    if (status == PCAPMEND_ERROR_MEMORY) throw std::bad_alloc();
    if (status == PCAPMEND_ERROR_USAGE) throw std::logic_error(pcapmend_get_error(run_.get()));
    throw std::runtime_error(pcapmend_get_error(run_.get()));
  }

  std::string Render(pcapmend_report_style style) {
    const char* report = pcapmend_get_report(run_.get(), style);
    if (report == nullptr) throw std::bad_alloc();
    return report;
  }

  std::unique_ptr<Stream> stream_;
  std::unique_ptr<pcapmend_run, void (*)(pcapmend_run*)> run_;
};

}  // namespace v3
}  // namespace pcapmend
