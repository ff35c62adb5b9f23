/// @file
/// The library's traces between the peak's borders, as two published scores want them.
#pragma once

#include "nn/coelution/AlphaXic.h"
#include "score/dia/Traces.h"

namespace neurotopp::dia {

/// Alpha-XIC's preprocessing (Song and Yu 2022): each trace is interpolated to 32 points, smoothed by a Savitzky-Golay
/// filter of width 11 and order 3, and divided by its maximum. Empty if the library lists no fragment.
coelution::XicTraces alphaXicTraces(const GroupTraces& group);

/// Avant-garde's peak shape similarity (Vaca Jacome et al. 2020), in the form that the Alpha-XIC paper states: the mean
/// cosine of the traces with their mean, times the same mean without the best trace. 0 for fewer than two traces.
float peakShapeSimilarity(const GroupTraces& group);

}  // namespace neurotopp::dia
