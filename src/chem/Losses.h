/// @file
/// The masses of small molecules that fragment ions lose, besides water.
#pragma once

namespace neurotopp {

inline constexpr double kAmmoniaMass = 17.0265491;
inline constexpr double kCarbonMonoxideMass = 27.9949146;  ///< A b ion without it is an a ion.

}  // namespace neurotopp
