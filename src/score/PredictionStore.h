/// @file
/// A file of one model's predictions under one set of conditions, which any number of jobs may read at once.
///
/// It is little-endian: a Header, the records, and an index of them sorted by key. A record is a checksum, iRT and ion
/// mobility, and then for each ion that can exist the square roots of its presence and intensity in 16 bits each.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "neurotopp/base/OutputFile.h"
#include "neurotopp/nn/Predictor.h"

namespace neurotopp {

class PredictionStore {
 public:
  /// Throws Error for a file that is damaged, newer, or made with another model.
  PredictionStore(const std::string& path, const Predictor& model);
  PredictionStore(const PredictionStore&) = delete;
  PredictionStore& operator=(const PredictionStore&) = delete;
  ~PredictionStore();

  const Conditions& conditions() const { return conditions_; }

  /// One for each precursor; not valid for one that is not stored. Thread-safe.
  std::vector<Prediction> find(const std::vector<Precursor>& precursors) const;

 private:
  friend class PredictionStoreWriter;

  struct Header {
    std::array<char, 16> magic{};
    std::uint32_t version = 0;
    float collisionEnergy = 0;  ///< NaN if it is left open.
    std::uint64_t model = 0;
    std::uint64_t indexOffset = 0;
    std::uint64_t count = 0;
    std::array<char, 200> profile{};
    std::uint64_t checksum = 0;  ///< Of the fields above and the index.
  };
  struct Entry {
    std::uint64_t key;
    std::uint64_t offset;
  };
  static std::uint64_t checksumOf(const Header& header, const std::vector<Entry>& index);

  void read(std::uint64_t offset, void* target, std::size_t bytes) const;
  Prediction findOne(const Precursor& precursor) const;
  [[noreturn]] void failDamaged() const;

  std::string path_;
  int descriptor_ = -1;
  Outputs outputs_;
  Conditions conditions_;
  std::vector<Entry> index_;
};

/// The file appears, whole, on commit().
class PredictionStoreWriter {
 public:
  PredictionStoreWriter(const std::string& path, Predictor model, Conditions conditions);

  /// Predicts and stores them. Those that the model does not support are left out.
  void add(const std::vector<Precursor>& precursors);
  void commit();

 private:
  std::string path_;
  OutputFile file_;
  Predictor model_;
  Conditions conditions_;
  std::uint64_t offset_ = sizeof(PredictionStore::Header);
  std::vector<PredictionStore::Entry> index_;
};

}  // namespace neurotopp
