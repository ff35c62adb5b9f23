// Prints every column as a line: kind of candidate, tool, name, whether it is an extra, neutral value, meaning.
#include <iostream>

#include "neurotopp/app/Rescore.h"

int main() {
  using namespace neurotopp;
  for (const auto kind : {CandidateKind::PeakGroup, CandidateKind::Psm}) {
    for (const auto group : {Scores::Presence, Scores::Spectrum, Scores::Coelution}) {
      if (kind == CandidateKind::Psm && group == Scores::Coelution) continue;
      for (const auto& column : listColumns(group, kind)) {
        std::cout << (kind == CandidateKind::Psm ? "PSMs" : "Peak groups") << '\t' << toolName(group) << '\t'
                  << column.name << '\t' << column.extra << '\t' << column.neutral << '\t' << column.meaning << '\n';
      }
    }
  }
}
