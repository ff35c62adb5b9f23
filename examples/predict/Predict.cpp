// Prints a peptide's predicted iRT and strong ions: predict 'LGGNEQVTR' 2
#include <neurotopp/chem/Ions.h>
#include <neurotopp/nn/Predictor.h>

#include <cstdio>
#include <stdexcept>

int main(int argc, char** argv) try {
  using namespace neurotopp;
  if (argc != 3) throw std::runtime_error("Usage: predict PEPTIDE CHARGE");
  const Precursor precursor{parsePeptide(argv[1]), std::stoi(argv[2])};
  const auto predictor = Predictor::load();
  const auto prediction = predictor.predict({precursor}).front();
  if (!prediction.valid) throw std::runtime_error(predictor.whyUnsupported(precursor));

  std::printf("iRT\t%.1f\n", prediction.irt);
  const auto mzs = ionMzs(precursor);
  for (std::size_t i = 0; i < mzs.size(); ++i) {
    if (prediction.intensity[i] < 0.05F) continue;
    const auto name = ionName(ionAt(i, precursor.peptide.length()));
    std::printf("%s\t%.4f\t%.2f\n", name.c_str(), mzs[i], prediction.intensity[i]);
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
