/// @file
/// What differs between OpenMS 2.6 and 3.6, under one name each. It depends on nothing of ours, so any layer may use
/// it.
///
/// Each change is told by a header that came with it. One that went with it could still be found, in an older OpenMS
/// that the system has too. The branches for 3.5 and 3.6 follow OpenMS's source and have never been compiled.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#if __has_include(<OpenMS/APPLICATIONS/OpenMS_CLIConfig.h>)
#define NEUROTOPP_OPENMS_3_6
#include <OpenMS/FORMAT/HANDLERS/XMLAttributes.h>

#include <xercesc/sax2/DefaultHandler.hpp>
#else
#include <OpenMS/DATASTRUCTURES/String.h>
#if __has_include(<OpenMS/DATASTRUCTURES/StringView.h>)
#include <OpenMS/DATASTRUCTURES/StringView.h>  // Part of String.h in 2.6.
#endif
#endif

#if __has_include(<OpenMS/METADATA/PeptideIdentificationList.h>)
#define NEUROTOPP_OPENMS_3_5
#include <OpenMS/METADATA/PeptideIdentificationList.h>
#else
namespace OpenMS {
class PeptideIdentification;
}
#endif

namespace neurotopp {

/// What IdXMLFile loads.
#ifdef NEUROTOPP_OPENMS_3_5
using PeptideIdentifications = OpenMS::PeptideIdentificationList;
#else
using PeptideIdentifications = std::vector<OpenMS::PeptideIdentification>;
#endif

#ifdef NEUROTOPP_OPENMS_3_6

using OpenMsString = std::string;
using OpenMsStringView = std::string_view;

template <class ToppBase>
struct UnlistedTool : ToppBase {
  template <class Citations>
  UnlistedTool(const std::string& name, const std::string& description, const Citations& citations)
      : ToppBase(name, description, citations, false) {}
};

/// The handlers of 3.6 hide Xerces, and take its attributes by an untyped pointer.
template <class Handler>
struct XercesHandler : Handler, xercesc::DefaultHandler {
  using Handler::Handler;
  void startElement(const XMLCh*, const XMLCh*, const XMLCh* name, const xercesc::Attributes& attributes) override {
    Handler::onStartElement(name, OpenMS::Internal::XMLAttributes(&attributes));
  }
  void endElement(const XMLCh*, const XMLCh*, const XMLCh* name) override { Handler::onEndElement(name); }
};

#else

using OpenMsString = OpenMS::String;
using OpenMsStringView = OpenMS::StringView;

/// TOPPBase for a tool that is not OpenMS's own.
template <class ToppBase>
struct UnlistedTool : ToppBase {
  template <class Citations>
  UnlistedTool(const std::string& name, const std::string& description, const Citations& citations)
      : ToppBase(name, description, false, citations) {}
};

/// One of OpenMS's XML handlers, with Xerces's callbacks.
template <class Handler>
struct XercesHandler : Handler {
  using Handler::Handler;
};

#endif

/// `Zlib` is OpenMS::ZlibCompression. Like the bases above it is a parameter, so that this header stays light.
/// Its function was renamed after 3.2, and only one of these two fits.
template <class Zlib>
auto uncompressWith(std::string_view compressed, std::string& bytes)
    -> decltype(Zlib::uncompressString(compressed.data(), compressed.size(), bytes)) {
  Zlib::uncompressString(compressed.data(), compressed.size(), bytes);
}

template <class Zlib>
auto uncompressWith(std::string_view compressed, std::string& bytes)
    -> decltype(Zlib::uncompressData(compressed.data(), compressed.size(), bytes)) {
  Zlib::uncompressData(compressed.data(), compressed.size(), bytes);
}

}  // namespace neurotopp
