// Writes what Json::dump(2) would, an entry at a time, so that a long list is never held as a Json.
#pragma once

#include <nlohmann/json.hpp>

#include <ostream>
#include <string>
#include <string_view>
#include <utility>

namespace utralab {

/// Keys are written as they are, so they must need no escapes.
class JsonStream {
 public:
  using Json = nlohmann::ordered_json;

  explicit JsonStream(std::ostream& out) : out_(out) {}

  /// Starts an object with these members. More may follow.
  void open_object(const Json& members) {
    if (depth_ > 0) start_entry("");
    open('{');
    put_members(members);
  }
  void put_members(const Json& members) {
    for (const auto& member : members.items()) put(member.key(), member.value());
  }
  void open_list(std::string_view key) {
    start_entry(key);
    open('[');
  }
  void close(char bracket) {
    --depth_;
    out_ << (std::exchange(is_empty_, false) ? "" : new_line()) << bracket;
  }

  /// An item of a list has an empty key.
  void put(std::string_view key, const Json& value) {
    start_entry(key);
    const std::string text = value.dump(kIndent, ' ', false, Json::error_handler_t::replace);
    std::size_t first = 0;
    for (std::size_t end = 0; (end = text.find('\n', first)) != std::string::npos;
         first = end + 1) {
      out_ << std::string_view(text).substr(first, end - first) << new_line();
    }
    out_ << std::string_view(text).substr(first);
  }
  template <class Items, class ToJson>
  void put_list(std::string_view key, const Items& items, const ToJson& to_json) {
    open_list(key);
    for (const auto& item : items) put("", to_json(item));
    close(']');
  }

 private:
  static constexpr std::size_t kIndent = 2;

  std::string new_line() const { return '\n' + std::string(depth_ * kIndent, ' '); }
  void open(char bracket) {
    out_ << bracket;
    ++depth_;
    is_empty_ = true;
  }
  void start_entry(std::string_view key) {
    out_ << (std::exchange(is_empty_, false) ? "" : ",") << new_line();
    if (!key.empty()) out_ << '"' << key << "\": ";
  }

  std::ostream& out_;
  std::size_t depth_ = 0;
  bool is_empty_ = true;  ///< The innermost object or list.
};

}  // namespace utralab
