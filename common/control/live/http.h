// A small HTTP/1.1 server and client, on Boost.Beast. Nothing here blocks.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace boost::asio {
class io_context;
}

namespace utralab {

using HttpHeaders = std::map<std::string, std::string>;  ///< Names are in lower case.

struct HttpRequest {
  std::string method = "GET";
  std::string target;
  HttpHeaders headers{};
  std::string body{};

  /// Empty if it is absent.
  std::string header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? std::string() : found->second;
  }
};

struct HttpResponse {
  int status = 200;
  HttpHeaders headers{};
  std::string body{};
};

using HttpReply = std::function<void(HttpResponse)>;

struct HttpLimits {
  int clients = 32;  ///< A further one gets status 503.
  int header_bytes = 8192;
  int body_bytes = 4096;
  /// For a client to send a whole request, and again to take the whole answer.
  std::chrono::milliseconds patience{10'000};
};

/// Finds the requests in a client's bytes. It never holds more than a request may have.
class HttpRequestReader {
 public:
  struct Outcome {
    HttpRequest request{};  ///< Of a refusal, only the method, if that was read.
    std::optional<HttpResponse> refusal{};
    bool keep_alive = false;
  };

  explicit HttpRequestReader(const HttpLimits& limits);
  ~HttpRequestReader();

  /// Only after next() has come back empty.
  void add(std::string_view bytes) { unread_ += bytes; }
  /// Empty until a request is whole, or is refused. Nothing can be read after a refusal.
  std::optional<Outcome> next();
  bool is_amid_a_request() const;

  /// Chunks of one byte take six times the body's size, and a trailer is allowed for.
  static constexpr int kMostBytesPerBodyByte = 8;

 private:
  struct Parse;

  HttpLimits limits_;
  std::string unread_;
  std::unique_ptr<Parse> parse_;
};

class HttpServer {
 public:
  /// It calls `reply` once, now or later, and does not throw.
  using Handler = std::function<void(const HttpRequest& request, HttpReply reply)>;

  /// `ip` is a numeric address, and port 0 is any free one. Throws std::system_error.
  HttpServer(boost::asio::io_context& events, const std::string& ip, int port, Handler handler,
             const HttpLimits& limits = {});
  ~HttpServer();

  int port() const;

 private:
  struct Listener;
  class Client;
  std::shared_ptr<Listener> listener_;
};

/// Sends one request on a connection of its own. If no answer comes, `reply` gets status 0, with
/// the cause as the body.
void http_fetch(boost::asio::io_context& events, const std::string& ip, int port,
                const HttpRequest& request, HttpReply reply);

}  // namespace utralab
