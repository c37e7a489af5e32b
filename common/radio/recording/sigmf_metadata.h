// A SigMF metadata file, as programs write it and as people edit it. Keys may be in any letter
// case, and numbers in quotes.
#pragma once

#include <nlohmann/json.hpp>

#include <cstdint>
#include <optional>
#include <string>

#include "common/radio/recording/stored_file.h"

namespace utralab {

inline constexpr std::int64_t kMaxSigmfMetadataBytes = 64 << 20;
inline constexpr int kMaxSigmfDepth = 64;
inline constexpr int kMaxSigmfObjects = 10'000;  ///< Besides captures and annotations.

/// Each function throws an InputError that names the file and the key. A key that is absent has no
/// value, unless a misspelling of it is there, which is an error.
class SigmfMetadata {
 public:
  explicit SigmfMetadata(const StoredFile& file);

  const std::filesystem::path& name() const { return name_; }
  const nlohmann::json& root() const { return root_; }

  [[noreturn]] void refuse(const std::string& cause) const;

  /// At the top of the file. It must be there.
  const nlohmann::json& object(const char* key) const;
  /// Empty if it is absent.
  const nlohmann::json& list(const nlohmann::json& parent, const char* key) const;
  std::optional<std::string> text(const nlohmann::json& parent, const char* key) const;
  std::optional<double> number(const nlohmann::json& parent, const char* key) const;
  /// A whole number that is not negative.
  std::optional<std::int64_t> count(const nlohmann::json& parent, const char* key) const;
  bool says(const nlohmann::json& parent, const char* key, bool value) const;

 private:
  const nlohmann::json* find(const nlohmann::json& parent, std::string_view key) const;

  std::filesystem::path name_;
  nlohmann::json root_;
};

}  // namespace utralab
