#include "fuzz/mutator/wrap.h"

#include "fuzz/mutator/stored.h"
#include "support/wrapping.h"

namespace pcapmend::fuzz {
namespace {

using test::Text;
using test::operator+;  // NOLINT(misc-unused-using-decls): it joins buffers

size_t WriteSize(Random& random) { return 16 + random.Size(10); }

// As it is, or as someone copies it from a terminal.
Buffer InConsole(const Buffer& dump, Random& random) {
  return random.OneIn(2) ? dump : test::ThroughTerminal(Text("router# dump a.pcap\n") + dump + Text("router# "));
}

// The capture, perhaps between a log and a part of itself.
std::vector<test::Member> MembersWith(const Buffer& capture, Random& random) {
  std::vector<test::Member> members;
  if (random.OneIn(4)) members.push_back({"system.log", Text("started\n")});
  members.push_back({random.Of({"eth0.pcap", "logs/a.pcapng.gz", "../../\x1b[2J<script>\xff"}), capture});
  if (random.OneIn(4)) members.push_back({"again.pcap", test::Cut(capture, random.Size(10))});
  return members;
}

}  // namespace

Buffer ThroughTerminal(const Buffer& bytes, Random& /*random*/) { return test::ThroughTerminal(bytes); }

Buffer AsUtf8(const Buffer& bytes, Random& random) {
  return Text(random.OneIn(4) ? "\xef\xbb\xbf" : "") + test::Latin1AsUtf8(bytes);
}

Buffer InHttpChunks(const Buffer& bytes, Random& random) {
  const Buffer body = test::HttpChunks(bytes, WriteSize(random));
  if (random.OneIn(2)) return test::Insert(body, body.size() - 2, Text("Expires: 0\r\n"));
  return random.OneIn(4) ? test::Insert(body, AsText(body).find('\r'), Text(";a=b")) : body;
}

Buffer InHttpResponse(const Buffer& bytes, Random& random) { return test::HttpResponse(InHttpChunks(bytes, random)); }

Buffer InDockerFrames(const Buffer& bytes, Random& random) {
  constexpr uint8_t kStandardError = 2;
  const size_t frame_bytes = WriteSize(random);
  const size_t split = random.Below(bytes.size() + 1);
  const Buffer message = Text(random.OneIn(2) ? "Got 12\n" : "");
  return test::DockerFrames(test::Cut(bytes, split), frame_bytes) +
         test::DockerFrames(message, frame_bytes, kStandardError) +
         test::DockerFrames(test::Part(bytes, split), frame_bytes);
}

Buffer InForm(const Buffer& bytes, Random& /*random*/) { return test::FormUpload(bytes); }

Buffer AsBase64(const Buffer& bytes, Random& random) { return InConsole(test::Base64Dump(bytes), random); }

Buffer AsHexDump(const Buffer& bytes, Random& random) { return InConsole(test::HexDump(bytes), random); }

Buffer Compressed(const Buffer& bytes, Random& random) { return Stored(bytes, random.Below(bytes.size() + 1), random); }

Buffer ThroughFtp(const Buffer& bytes, Random& random) {
  return random.OneIn(2) ? test::FtpToUnix(bytes) : test::FtpToWindows(bytes);
}

Buffer ThroughPowershell(const Buffer& bytes, Random& random) {
  return random.OneIn(4) ? test::ThroughPowerShell7(bytes) : test::ThroughPowerShell(bytes);
}

Buffer InTar(const Buffer& bytes, Random& random) {
  Buffer archive;
  if (random.OneIn(8)) archive = test::TarEntry({"././@LongLink", Text("a/long/name") + test::Zeros(1)}, 'L');
  if (random.OneIn(8)) archive = archive + test::TarEntry({"header", Text("15 path=b.pcap\n")}, 'x');
  return archive + test::Tar(MembersWith(bytes, random));
}

Buffer InZip(const Buffer& bytes, Random& random) {
  const test::ZipStyle style = {.deflated = random.OneIn(2), .descriptors = random.OneIn(3), .zip64 = random.OneIn(4)};
  return test::Zip(MembersWith(bytes, random), style);
}

Buffer InImage(const Buffer& bytes, Random& random) {
  Buffer image = random.Noise(random.Size(9));
  ByteWriter writer(image, {});
  writer.Append(bytes).Zeros(random.Size(9) - 1).Append(random.Noise(random.Size(7)));
  if (random.OneIn(2)) writer.Append(Slice(bytes, 0, random.Size(10)));
  return image;
}

Buffer Wrap(const Buffer& bytes, Random& random) {
  const Wrapper wrap =
      random.Of({ThroughTerminal, ThroughTerminal, AsUtf8, InHttpChunks, InHttpResponse, InDockerFrames, InForm,
                 AsBase64, AsHexDump, Compressed, Compressed, ThroughFtp, ThroughPowershell, InTar, InZip, InImage});
  return wrap(bytes, random);
}

}  // namespace pcapmend::fuzz
