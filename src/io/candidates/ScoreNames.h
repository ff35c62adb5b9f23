/// @file
/// What a search engine's score is, as far as its name or its PSI-MS accession tells.
#pragma once

#include <string_view>

namespace neurotopp {

/// True for a q-value, a posterior, a rescorer's score, and a distance from a model that was fitted to the accepted
/// targets. Such a value must never become a feature.
bool mayHaveSeenLabels(std::string_view name);

/// True for a number that only names something. It may follow the order of the database, and so the label.
bool isIdentifier(std::string_view name);

/// True for an expectation value or a p-value.
bool isExpectation(std::string_view name);

/// True for those, and for ranks and errors.
bool lowerIsBetter(std::string_view name);

}  // namespace neurotopp
