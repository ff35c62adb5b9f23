/// @file
/// Makes the shipped co-elution network. It is for developers, and is not installed.
#include <iostream>
#include <stdexcept>
#include <string>

#include "neurotopp/base/Log.h"
#include "simulator/Pretraining.h"

int main(int argc, char** argv) {
  using namespace neurotopp;
  if (argc < 2 || argc > 5 || argv[1][0] == '-') {
    std::cerr << "Usage: PretrainCoelution OUT.safetensors [RUNS [EPOCHS [SEED]]]\n";
    return 6;
  }
  try {
    simulator::Pretraining options;
    if (argc > 2) options.runs = std::stoi(argv[2]);
    if (argc > 3) options.epochs = std::stoi(argv[3]);
    if (argc > 4) options.seed = std::stoull(argv[4]);
    if (options.runs < 1 || options.epochs < 1) throw std::invalid_argument("RUNS and EPOCHS must be at least 1");
    useThreads(1);  // The weights depend on the order of sums.
    simulator::pretrainNetwork(options, {})
        .save(argv[1], format("%d simulated runs, %d epochs, seed %s", options.runs, options.epochs,
                              std::to_string(options.seed).c_str()));
  } catch (const std::exception& error) {
    std::cerr << "PretrainCoelution: " << error.what() << '\n';
    return 1;
  }
  return 0;
}
