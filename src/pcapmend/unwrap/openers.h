// Every layer that can be told from the first bytes of a stream.
#pragma once

#include <array>
#include <memory>

#include "pcapmend/unwrap/unwrapper.h"

namespace pcapmend {

std::unique_ptr<Unwrapper> OpenCompressed(const Head& head);         // decompressor.cc
std::unique_ptr<Unwrapper> OpenTar(const Head& head);                // tar.cc
std::unique_ptr<Unwrapper> OpenZip(const Head& head);                // zip.cc
std::unique_ptr<Unwrapper> OpenTransferredPcapng(const Head& head);  // line_ends/evidence.cc
std::unique_ptr<Unwrapper> OpenHttpChunks(const Head& head);         // http_chunks.cc
std::unique_ptr<Unwrapper> OpenDockerFrames(const Head& head);       // docker_frames.cc
std::unique_ptr<Unwrapper> OpenFormUpload(const Head& head);         // form_upload.cc
std::unique_ptr<Unwrapper> OpenLeadingText(const Head& head);        // leading_text.cc
std::unique_ptr<Unwrapper> OpenConsoleLog(const Head& head);         // dumps/console_log.cc
std::unique_ptr<Unwrapper> OpenUtf16(const Head& head);              // characters.cc
std::unique_ptr<Unwrapper> OpenUtf8(const Head& head);               // characters.cc
std::unique_ptr<Unwrapper> OpenTranslatedHeader(const Head& head);   // line_ends/evidence.cc
std::unique_ptr<Unwrapper> OpenTerminal(const Head& head);           // terminal.cc

// Of two that explain a stream equally well, the earlier one wins.
inline constexpr std::array kOpeners = {OpenCompressed, OpenTar,          OpenZip,        OpenTransferredPcapng,
                                        OpenHttpChunks, OpenDockerFrames, OpenFormUpload, OpenLeadingText,
                                        OpenConsoleLog, OpenUtf16,        OpenUtf8,       OpenTranslatedHeader,
                                        OpenTerminal};

}  // namespace pcapmend
