// Passes a capture on as it arrives, sanitized and scrubbed:  gate_stream < capture > clean
#include <pcapmend/sanitizer.h>

#include <iostream>

int main() try {
  pcapmend::Sanitizer::Options options;
  options.max_bytes = 64 << 20;
  options.scrub = true;

  pcapmend::Sanitizer sanitizer(options);
  sanitizer.WriteToCallback([](const uint8_t* bytes, size_t size) {
    std::cout.write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(size));
  });

  char chunk[4096];
  do {
    std::cin.read(chunk, sizeof chunk);
  } while (sanitizer.Feed(chunk, static_cast<size_t>(std::cin.gcount())) && std::cin);

  const pcapmend::Sanitizer::Result result = sanitizer.Finish();
  std::cerr << result.text;
  if (std::cin.bad() || !std::cout.flush()) throw std::runtime_error("a standard stream failed");
  return result.has_output() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 74;
}
