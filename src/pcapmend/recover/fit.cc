#include "pcapmend/recover/fit.h"

#include "pcapmend/recover/frames.h"
#include "pcapmend/recover/offset_filter.h"

namespace pcapmend {

Fit MeasureFit(Bytes sample, const Framing& framing) {
  Window window;
  window.Append(sample);
  window.Close();
  const Habits habits;
  FrameReader frames(window, habits, framing);
  Fit fit;
  bool chained = true;
  for (uint64_t at = 0; at < sample.size();) {
    const std::optional<FileStart> header = frames.FileStartAt(at);
    const std::optional<Frame> frame = frames.At(at);
    const bool cut = chained && (!frame || frame->end > sample.size()) && sample.size() - at < kUsualMaxCaplen;
    const bool classic = header && header->framing.format == Format::kPcap;
    uint64_t end = classic ? header->records_start : at;
    if (!classic && frame && frame->legal && frame->end <= sample.size()) {
      if (chained || frames.Lands(frame->end, frame->time)) end = frame->end;
    }
    if (end == at && cut && (!frame || frame->lengths_agree)) break;
    fit.breaks += chained && end == at ? 1 : 0;
    chained = end != at;
    fit.records += chained && !classic ? 1 : 0;
    fit.bytes += end - at;
    at = chained ? end : NextPossibleRecord(sample, framing, at + 1, sample.size());
  }
  return fit;
}

Fit MeasureFit(Bytes sample) {
  Fit best;
  for (const Format format : {Format::kPcap, Format::kPcapng}) {
    for (const ByteOrder order : kByteOrders) {
      const Fit fit = MeasureFit(sample, {format, {order, true}});
      if (fit.bytes > best.bytes) best = fit;
    }
  }
  return best;
}

size_t NextPossibleRecord(Bytes bytes, const Framing& framing, size_t from, size_t limit) {
  return OffsetFilter(framing.format, framing.layout, false).NextPlainly(bytes, from, limit);
}

}  // namespace pcapmend
