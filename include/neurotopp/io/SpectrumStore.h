/// @file
/// Random access to a run that is parsed once and never held in memory.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "neurotopp/io/Candidates.h"

namespace neurotopp {

enum class Analyzer { Unknown, FourierTransform, IonTrap, TimeOfFlight };

enum class Activation {
  Unknown,
  Hcd,
  Cid,
  Electron,  ///< ETD, ECD and EAD, with or without further collisions.
  Photon,    ///< UVPD and IRMPD.
};

/// What was isolated for a scan.
struct IsolatedIon {
  double mz = kUnknown;
  int charge = 0;
  double isolationLow = kUnknown;  ///< Absolute m/z.
  double isolationHigh = kUnknown;
};

struct SpectrumInfo {
  std::string nativeId;
  std::int64_t scan = -1;
  int msLevel = 0;                ///< 0 for what is no mass spectrum, such as a UV spectrum.
  double rt = kUnknown;           ///< Seconds.
  double precursorMz = kUnknown;  ///< This and the next three are those of the first precursor.
  int precursorCharge = 0;
  double isolationLow = kUnknown;  ///< Absolute m/z.
  double isolationHigh = kUnknown;
  double scanLow = kUnknown;  ///< The m/z range that was recorded.
  double scanHigh = kUnknown;
  double collisionEnergy = kUnknown;  ///< As the file states it, which may be NCE or eV.
  std::string title{};
  std::vector<IsolatedIon> precursors{};
  Analyzer analyzer = Analyzer::Unknown;
  Activation activation = Activation::Unknown;
  double faimsVoltage = kUnknown;
  double mobility = kUnknown;  ///< Of the whole scan or of its precursor, in the file's unit.
};

/// Centroids, sorted by m/z, all above zero intensity.
struct Peaks {
  std::vector<float> mz;
  std::vector<float> intensity;
  std::vector<float> mobility;  ///< Empty if the spectrum has none.
};

/// The MS2 scans of one DIA isolation window.
struct IsolationWindow {
  double low = 0;
  double high = 0;
  std::vector<std::uint32_t> scans;  ///< In order of RT.
  double mobilityLow = kUnknown;     ///< The range of its peaks' ion mobility.
  double mobilityHigh = kUnknown;
};

/// Descriptions stay in memory; peaks go to an unnamed temporary file. All reading is thread-safe.
class SpectrumStore {
 public:
  /// Reads mzML, mzXML, MGF, MS2 or sqMass, and centroids profile spectra. openms/Rescoring.h takes an MSExperiment.
  static std::shared_ptr<const SpectrumStore> read(const std::string& path);
  virtual ~SpectrumStore() = default;

  virtual const std::vector<SpectrumInfo>& spectra() const = 0;
  virtual Peaks peaks(std::size_t spectrum) const = 0;

  /// MS1 scans in order of RT; empty if the run has none.
  virtual const std::vector<std::uint32_t>& ms1Scans() const = 0;

  /// The isolation windows, sorted by m/z; empty for a DDA run.
  virtual const std::vector<IsolationWindow>& windows() const = 0;

  /// The window that holds this precursor farthest from its edges; -1 if none holds it.
  virtual int windowOf(double precursorMz) const = 0;

  /// Like windowOf, but a window that holds the ion mobility too comes first. The mobility may be kUnknown.
  virtual int windowAt(double precursorMz, double /*mobility*/) const { return windowOf(precursorMz); }
};

}  // namespace neurotopp
