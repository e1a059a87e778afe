#include "pcapmend/unwrap/stream.h"

#include "pcapmend/base/check.h"

namespace pcapmend {

void Stream::Skip(uint64_t size) {
  PCAPMEND_DCHECK(size <= window.end() - position(), "only bytes that have arrived are settled");
  window.AdvanceTo(position() + size);
  guesses.ForgetBefore(position());
}

void Stream::Pass(uint64_t size, Stream& out) {
  if (size == 0) return;
  const uint64_t from = position();
  const uint64_t to = out.window.end();
  uint64_t checked = from;
  while (const std::optional<Guess> guess = guesses.FirstIn(checked, from + size)) {
    out.guesses.Add({guess->begin - from + to, guess->end - from + to, guess->cause});
    checked = guess->end;
  }
  out.window.Append(Slice(window.Arrived(), 0, size));
  Skip(size);
}

void Stream::AppendGuess(Bytes bytes, Code cause) {
  PCAPMEND_DCHECK(!bytes.empty(), "a guess covers bytes");
  guesses.Add({window.end(), window.end() + bytes.size(), cause});
  window.Append(bytes);
}

}  // namespace pcapmend
