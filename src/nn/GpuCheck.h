/// @file
/// Tries a GPU before `-device auto` trusts it.
#pragma once

#include "neurotopp/nn/Device.h"

namespace neurotopp {

/// `gpu`, if it predicts a few peptides as the CPU does with the shipped model. Otherwise the CPU, with a warning.
Device checkedGpu(Device gpu);

}  // namespace neurotopp
