#include "io/spectra/MzMlTerms.h"

#include <algorithm>
#include <initializer_list>

#include "base/Text.h"
#include "io/spectra/Sax.h"

namespace neurotopp::mzml {
namespace {

bool among(int number, std::initializer_list<int> numbers) {
  return std::find(numbers.begin(), numbers.end(), number) != numbers.end();
}

int olderTerm(int number) {
  if (number == 1000040) return 1000744;                           // m/z, as mzML 1.0 gives a selected ion's
  if (number == 1002481) return 1000422;                           // higher-energy beam-type CID
  if (number == 1002472) return 1000133;                           // trap-type CID
  if (among(number, {1002631, 1003181, 1003182})) return 1000598;  // ETD with collisions
  if (number == 1003294) return 1000250;                           // electron-activated dissociation
  if (number == 1003246) return 1000435;                           // UV photodissociation
  if (number == 1003088) return 1000574;                           // truncation and zlib
  return number;
}

Home elementOf(int n) {
  // Level, centroid, profile, title, scans; three kinds of light spectrum.
  if (among(n, {1000511, 1000127, 1000128, 1000796, 1000797, 1000804, 1000805, 1000806})) return Home::Spectrum;
  // Filter string, drift time, 1/K0, FAIMS voltage.
  if (among(n, {1000512, 1002476, 1002815, 1001581})) return Home::Scan;
  if (among(n, {1000500, 1000501})) return Home::ScanWindow;
  if (among(n, {1000827, 1000828, 1000829})) return Home::IsolationWindow;
  if (among(n, {1000744, 1000041})) return Home::SelectedIon;
  // Two energies; CID, HCD, low-energy CID, PQD, ETD, ECD, photodissociation, IRMPD.
  if (among(n, {kCollisionEnergy, 1000138, 1000133, 1000422, 1000433, 1000599, 1000598, 1000250, 1000435, 1000262})) {
    return Home::Activation;
  }
  // Three contents, four types of number, zlib, and numpress without and with it.
  if (among(n, {1000514, 1000515, kTimeArray, 1000519, 1000521, 1000522, 1000523, 1000574, 1002312, 1002313, 1002314,
                1002746, 1002747, 1002748})) {
    return Home::Array;
  }
  return Home::None;
}

}  // namespace

Term Term::of(const xercesc::Attributes& attributes) {
  const std::string accession = sax::attribute(attributes, u"accession");
  Term term{startsWith(accession, "MS:") ? toValue<int>(accession.substr(3)).value_or(0) : 0,
            sax::attribute(attributes, u"name"), sax::attribute(attributes, u"value"),
            sax::attribute(attributes, u"unitAccession")};
  if (term.unit.empty()) term.unit = sax::attribute(attributes, u"unitName");
  return term;
}

double Term::secondsPerUnit() const {
  if (unit == "UO:0000031" || unit == "MS:1000038" || startsWith(unit, "minute")) return 60;
  if (unit == "UO:0000028" || unit == "millisecond") return 1e-3;
  return unit == "UO:0000032" || unit == "hour" ? 3600 : 1;
}

std::pair<Home, int> homeOf(const Term& term) {
  const int number = olderTerm(term.number);
  return {elementOf(number), number};
}

Analyzer analyzerOf(const Term& term) {
  if (among(term.number, {1000484, 1000079})) return Analyzer::FourierTransform;
  if (among(term.number, {1000264, 1000082, 1000078, 1000083, 1000291})) return Analyzer::IonTrap;
  return among(term.number, {1000084, 1003379}) ? Analyzer::TimeOfFlight : Analyzer::Unknown;
}

std::string accessionOf(int number) {
  return "MS:" + std::to_string(number);
}

}  // namespace neurotopp::mzml
